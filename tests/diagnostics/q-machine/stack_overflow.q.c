#include "Q.h"
BEGIN
L 0:	R7=R7-4;
	P(R7)=1;
	GT(0);
END
