#include "Q.h"
BEGIN
L 0:
L 1:	R1=1;
L 1:
L 4294967296:
END
