#include "Q.h"
BEGIN
L 0:	R0=3; R1=8;
	GT(new_);
END
