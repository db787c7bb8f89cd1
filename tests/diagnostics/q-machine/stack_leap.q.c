#include "Q.h"
BEGIN
L 0:	R7=R7-70000;
	I(R7)=0;
END
