#include "Q.h"
#define CALL(routine) R0=__LINE__; R5=R0; GT(routine); L __LINE__:
BEGIN
STAT(0)
	STR(0x11ff8,"%.2f\n");
	STR(0x11ff0,"<%s>");
	STR(0x11fe8,"hola");
	STR(0x11fe4,"%i");
CODE(0)
L 0:	R1=0x11ff8; RR2=2.5; CALL(putd_)
	R7=R7-8; I(R7)=-7; CALL(print_top_)
	D(R7)=0.25; CALL(print_real_top_)
	R1=0x11ff0; R2=0x11fe8; CALL(put_string_)
	R1=R2; CALL(print_line_)
	CALL(read_int_)
	CALL(print_int_)
	CALL(read_byte_)
	CALL(print_char_)
	R1=0; CALL(print_char_)
	CALL(read_real_)
	RR2=2; R3=1; CALL(power_)
	CALL(print_real_)
	R1=0x11fe4; R2=R7; CALL(scan_)
	R1=I(R7); R2=2; R3=0; CALL(power_)
	R2=100; CALL(remainder_)
	CALL(print_int_)
	R1=24; CALL(new_)
	R1=-16; CALL(free_)
	R1=0x24000-R0; CALL(print_int_)
	RR0=-3.9; CALL(truncate_)
	CALL(print_int_)
	CALL(newline_)
	GT(give_up_);
END
