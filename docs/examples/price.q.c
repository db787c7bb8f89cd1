// What a half-working compiler made of this program, which should print 114:
//
//   var base := 100
//   function twice(n)  return n + n
//   print base + twice(7)
#include "Q.h"
BEGIN
STAT(0)
    STR(0x11ffc,"%d\n");
    DAT(0x11ff8,I,100);
CODE(0)
L 0: R7=0x11ff8;
    R1=I(0x11ff8);      // base
    R7=R7-8;
    I(R7+4)=7;
    P(R7)=2;
    GT(1);              // twice(7)
L 2: R7=R7+8;
    R2=R1+R0;           // base + twice(7)
    R1=0x11ffc;
    R0=3;
    GT(-12);            // print
L 3: GT(-2);

L 1: R1=I(R7+4);        // twice
    R0=R1+R1;
    R5=P(R7);
    GT(R5);
END
