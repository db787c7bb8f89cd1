#include "Q.h"
BEGIN
L 0:	R1=I(R7);
END
