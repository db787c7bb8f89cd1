#include "Q.h"
BEGIN
STAT(0)
    STR(0x11ffc,"%d\n");
CODE(0)
L 0: R1=0x11ffc; R2=1; R0=1;
     IF (R2>5) GT(putf_);
     GT(putf_);
L 1: R2=2; R0=2; R5=putf_;
     GT(R5);
L 2: R5=3;
     GT(R5);
L 3: GT(-2);
END
