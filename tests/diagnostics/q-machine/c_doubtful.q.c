#include "doubtful_library_in_c/Qlib.h"
BEGIN
L 0:	GT(-2);
END
