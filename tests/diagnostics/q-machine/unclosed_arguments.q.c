#define JUMP(to) GT(to)
#include "Q.h"
BEGIN
L 0:	JUMP(0;
END
