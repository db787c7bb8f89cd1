// Draws the Mandelbrot set in characters.
//
// It shows real registers, static data, and a call to the library: putf_ prints R2 with the
// format at R1, and then jumps to the label in R0.
#include "Q.h"

// Static data goes downwards from 0x12000.
#define CHARACTER 0x11ffc
#define SHADES    0x11fec
#define X         0x11fe4
#define Y         0x11fdc

#define ROW    R3
#define COLUMN R4
#define STEPS  R5

#define NEXT_ROW   1
#define NEXT_POINT 2
#define ITERATE    3
#define SHADE      4

#define PRINT(character) R2=character; R1=CHARACTER; R0=__LINE__; GT(putf_); L __LINE__:

BEGIN
STAT(0)
    STR(CHARACTER,"%c");
    STR(SHADES,".,:-=+*o%&@#");
    MEM(X,8);
    MEM(Y,8);
CODE(0)
L 0:
    ROW=-10;
L NEXT_ROW:
    RR0=ROW/8.0; D(Y)=RR0;
    COLUMN=-48;
L NEXT_POINT:
    RR0=COLUMN/22.0; D(X)=RR0;
    RR0=0; RR1=0; STEPS=0;                  // z is RR0 + RR1 i
L ITERATE:
    RR2=RR0*RR0; RR3=RR1*RR1;
    RR1=RR0*RR1; RR1=RR1*2;
    RR0=RR2-RR3;
    RR2=RR2+RR3;
    IF (RR2>4) GT(SHADE);                   // z has escaped
    RR2=D(X); RR0=RR0+RR2;                  // z = z*z + (X + Y i)
    RR2=D(Y); RR1=RR1+RR2;
    STEPS=STEPS+1;
    IF (STEPS<22) GT(ITERATE);
L SHADE:
    R2=STEPS/2; R2=U(SHADES+R2);
    PRINT(R2)
    COLUMN=COLUMN+1;
    IF (COLUMN<=16) GT(NEXT_POINT);
    PRINT('\n')
    ROW=ROW+1;
    IF (ROW<=10) GT(NEXT_ROW);
    GT(__fin);
END
