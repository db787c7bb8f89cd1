#include "Q.h"
L 0:	GT(-2);
END
