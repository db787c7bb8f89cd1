#include "Q.h"
BEGIN
L 0:	R1=50000; R0=0; GT(new_);
END
