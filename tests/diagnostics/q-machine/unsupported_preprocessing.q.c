#include_next "Qlib.h"
BEGIN
L 0: GT(-2);
END
