#include "library_in_c/Qlib.h"
BEGIN
L 0:	R1=0x11000; GT(pointer_);
END
