#define putd_ -15
#include "Q.h"
BEGIN
L 0:	R0=-2; GT(putd_);
END
