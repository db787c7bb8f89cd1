#include "Q.h"
BEGIN
L 0:	R1=70000; R0=-2; GT(new_);
END
