// A NaN that is read prints with no sign, even after arithmetic and stores. A computed one has it.
#include "Q.h"
BEGIN
L 0: R7=R7-32; U(R7+4)='F'; P(R7)=1; GT(get_);
L 1: RR0=F(R7+5); R3=0;
L 2: RR0=RR0+1.0; D(R7+24)=RR0; RR0=D(R7+24); F(R7+20)=RR0;
     RR1=0.0; RR1=RR1/RR1; F(R7+16)=RR1;
     R3=R3+1; IF (R3<3) GT(2);
     I(R7+4)=24; I(R7+8)=0x25462025; I(R7+12)=0x460a0000; P(R7)=-2; GT(puts_);    // "%F %F\n"
END
