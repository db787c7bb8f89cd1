#include "Q.h"
int draw(void) { return rand() % 6; }
int deeper(int n) { char room[100000]; return deeper(n + 1); }
BEGINLIB
L member_: { struct point p; p.x = R1; GT(R0); }
L random_: R1 = draw(); GT(R0);
L sized_: { char text[R1]; GT(R0); }
L pointer_: R1 = *(int *)R1; GT(R0);
L recursion_: deeper(0); GT(R0);
L last_: R1 = 0;
ENDLIB
