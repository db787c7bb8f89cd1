// The literals of a file keep the bytes that it was saved with, also through macros.
#include "Q.h"
#define QUOTE(text) #text
BEGIN
STAT(0)
	STR(0x11ff0,"año \
más ");
	STR(0x11fe0,QUOTE(sí "ñ"));
CODE(0)
L 0:	R1=0x11ff0; R0=1; GT(putf_);
L 1:	R1=0x11fe0; R0=__fin; GT(putf_);
END
