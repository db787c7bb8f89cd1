#include "Q.h"
BEGIN
STAT(0)
	MEM(0x11ff0,-4);
CODE(0)
L 0:
END
