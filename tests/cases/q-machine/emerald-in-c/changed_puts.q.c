#include "Q.h"
BEGIN
L 0:	R7=R7-16; P(R7)=1; U(R7+4)='F'; GT(get_);
L 1:	RR0=F(R7+5); F(R7+12)=RR0;
	P(R7)=-2; I(R7+4)=16; U(R7+8)='%'; U(R7+9)='F'; U(R7+10)='\n'; U(R7+11)=0; GT(puts_);
END
