#include "Q.h"
BEGIN
L 0:	R5=17;
	GT(R5);
END
