#include "Q.h"
BEGIN
STAT(0)
	STR(0x11ff0,"sin cerrar);
	DAT(0x11fec,4,1);
CODE(0)
L 0:	R1=09;
	R1=12ab;
	R1='ñ';
END
