#define Z 0x100000
#include "Q.h"
BEGIN
L 0:
END
