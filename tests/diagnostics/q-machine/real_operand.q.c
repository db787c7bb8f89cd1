#include "Q.h"
BEGIN
L 0:	RR0=7.5;
	RR1=RR0%2;
END
