#include "Q.h"
#define CALL(routine) R0=__LINE__; R5=R0; GT(routine); L __LINE__:
BEGIN
STAT(0)
	STR(0x11ff8,"%d");
CODE(0)
L 0:	R1=0x11ff8; R2=1; CALL(putf_)
	R2=2; CALL(putf_)
	GT(-2);
END
