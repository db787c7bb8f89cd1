// With more memory, static data stays where it is and the stack starts under it.
#include "Q.h"
BEGIN
STAT(0)
	STR(0x11ffc,"%x\n");
CODE(0)
L 0:	R1=0x11ffc; R2=R7; R0=1; GT(putf_);
L 1:	R1=16; R0=2; GT(new_);
L 2:	R1=0x11ffc; R2=R0; R0=__fin; GT(putf_);
END
