#include "Q.h"
BEGIN
L 0:	R1=1;
END
