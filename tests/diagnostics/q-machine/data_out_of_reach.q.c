#include "Q.h"
BEGIN
STAT(0)
	MEM(0x100,4);
CODE(0)
L 0:
END
