#include "library_in_c/Qlib.h"
BEGIN
L 0:	R0=1; GT(member_);
L 1:	R0=2; GT(-21);
L 2:	R3=sized_; GT(R3);
END
