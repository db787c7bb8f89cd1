#include "library_in_c/Qlib.h"
BEGIN
L 0:	GT(recursion_);
END
