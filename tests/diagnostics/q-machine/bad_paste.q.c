#define NEXT(r) r=r##+1
#include "Q.h"
BEGIN
L 0:	NEXT(R1);
END
