// The argument and a local equal return labels, and must not be taken for calls.
#include "Q.h"
#define DOWN 1
BEGIN
L DOWN: R6=R7; R7=R7-16; I(R6-4)=4;
    R0=I(R6+8); R1=12/R0;
    R0=R0-1; I(R7+8)=R0; P(R7+4)=R6; P(R7)=2; GT(DOWN);
L 2: R7=R6; R6=P(R7+4); R5=P(R7); GT(R5);
L 0: R7=R7-12; I(R7+8)=2; P(R7+4)=R6; P(R7)=4; GT(DOWN);
L 4: GT(-2);
END
