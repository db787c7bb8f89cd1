#include "Q.h"
BEGIN
L 0:
END
