#define SET(register,value) register=value
#include "Q.h"
BEGIN
L 0:	SET(R1);
END
