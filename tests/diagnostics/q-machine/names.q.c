#include "Q.h"
BEGIN
L 0:	r1=1;
	R8=2;
	if (R1) GT(0);
	GT(L5);
	GT(putf);
	goto 5;
	int x;
	R1=total;
	GT(FIN);
END
