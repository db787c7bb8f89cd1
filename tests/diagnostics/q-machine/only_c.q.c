#include "Q.h"
BEGIN
L 0:	I(R7)=R1+1;
	R1=I(R7)+I(R7+4);
	R2++;
	IF (I(R6-4)>0) GT(0);
	IF (R1>0) R2=1;
	IF (R1=0) GT(0);
	R1=I(RR0);
END
