// 4! by recursion, with frames that are linked through R6.
#include "Q.h"
#define FORMAT    0x11ff8
#define FACTORIAL 1
#define N         R1
BEGIN
STAT(0)
    STR(FORMAT,"%d\n");
CODE(0)
L 0:
    R6=R7;
    N=4;
    R7=R7-8;
    P(R7+4)=R6;
    P(R7)=2;
    GT(FACTORIAL);
L 2:
    R7=R7+8;
    GT(-1);
    R2=R0;
    R1=FORMAT;
    R0=__fin;
    GT(putf_);
L FACTORIAL:
    R6=R7;
    R0=1;
    IF (N<2) GT(4);
    R7=R7-12;
    I(R6-4)=N;
    N=N-1;
    P(R7+4)=R6;
    P(R7)=3;
    GT(FACTORIAL);
L 3:
    N=I(R6-4);
    R0=R0*N;
L 4:
    R7=R6;
    R6=P(R7+4);
    R5=P(R7);
    GT(R5);
END
