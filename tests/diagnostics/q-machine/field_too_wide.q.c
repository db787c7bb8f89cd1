#include "Q.h"
BEGIN
STAT(0)
	STR(0x11ff0,"%2000000000d");
CODE(0)
L 0:	R1=0x11ff0; R0=-2; GT(putf_);
END
