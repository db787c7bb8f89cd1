#include "library_in_c/Qlib.h"
BEGIN
L 0:	R3=-20; GT(R3);
END
