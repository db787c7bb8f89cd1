#include "Q.h"
BEGIN
L 0:	R1=1
	R2=2;;
	R3=I(R7+4;
L1:	R1=R7[0];
	R1=7--2;
	R1=‘a’;
	GT(-2);
END
