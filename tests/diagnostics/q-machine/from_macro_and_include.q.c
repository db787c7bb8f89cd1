#include "included/stack.h"
#include "Q.h"
BEGIN
#include "included/start.h"
	PUSH(R1)
END
