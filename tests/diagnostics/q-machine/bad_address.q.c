#include "Q.h"
BEGIN
L 0:	R7=R7-4;
	I(R7)=7;
	R1=I(R6+8);
END
