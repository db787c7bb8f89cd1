#include "Q.h"
#define CALL(routine) R0=__LINE__; R5=R0; GT(routine); L __LINE__:
BEGIN
L 0:	R7=R7-12; P(R7)=1; U(R7+8)='o'; U(R7+9)='k'; U(R7+10)=0; GT(frame_text_);
L 1:	R2=R7; CALL(scan_byte_)
	R1=U(R7); CALL(print_int_)
	CALL(scan_byte_)
	R1=U(R7); CALL(print_int_)
	RR1=7.5; RR2=2; CALL(real_remainder_)
	D(R7)=RR1; CALL(print_real_top_)
	R0=3; R1=1; GT(free_);
END
