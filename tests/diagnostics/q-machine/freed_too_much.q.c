#include "library/Qlib.h"
BEGIN
L 0:	R0=-2; R1=-8; GT(free_);
END
