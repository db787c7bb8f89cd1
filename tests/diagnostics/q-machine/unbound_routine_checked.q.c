#include "library_in_c/Qlib.h"
BEGIN
L 0:	IF (R1) GT(missing_);
	GT(-2);
END
