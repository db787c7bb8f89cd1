#include "broken_library_in_c/Qlib.h"
BEGIN
L 0:	GT(putf_);
END
