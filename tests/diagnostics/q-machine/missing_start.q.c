#include "Q.h"
BEGIN
L 1:	GT(-2);
END
