#include "Q.h"
BEGIN
STAT(0)
	STR(0x11ffc,"hola");
CODE(0)
L 0:
END
