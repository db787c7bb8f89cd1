// Reads numbers, one a line until a 0, into a search tree, and prints them in order.
//
// It shows the heap, input, and recursion. Q has no call instruction: the caller pushes a label
// and jumps, and the routine pops that label and jumps to it.
#include "Q.h"

#define FORMAT 0x11ffc
#define ROOT   0x11ff8

// A node of the tree.
#define KEY       0
#define LEFT      4
#define RIGHT     8
#define NODE_SIZE 12

#define READ    1
#define DESCEND 2
#define ATTACH  3
#define LIST    4
#define WALK    5
#define RETURN  6

#define PUSH(value)   R7=R7-4; I(R7)=value;
#define POP(register) register=I(R7); R7=R7+4;
#define CALL(routine) PUSH(__LINE__) GT(routine); L __LINE__:
#define LIBRARY(name) R0=__LINE__; GT(name); L __LINE__:

BEGIN
STAT(0)
    STR(FORMAT,"%d\n");
    DAT(ROOT,P,0);
CODE(0)
L 0:
L READ:
    R7=R7-8; U(R7)='I';                     // get_ takes a type, and puts the value after it
    CALL(get_)
    R3=I(R7+5); R7=R7+12;
    IF (R3==0) GT(LIST);

    R4=ROOT;                                // the address of the link to follow
L DESCEND:
    R5=P(R4);
    IF (!R5) GT(ATTACH);
    R2=I(R5+KEY);
    R4=R5+LEFT;
    IF (R3<R2) GT(DESCEND);
    R4=R5+RIGHT;
    GT(DESCEND);
L ATTACH:
    R1=NODE_SIZE; LIBRARY(new_)             // the node's address comes back in R0
    I(R0+KEY)=R3; P(R0+LEFT)=0; P(R0+RIGHT)=0;
    P(R4)=R0;
    GT(READ);

L LIST:
    R5=P(ROOT); CALL(WALK)
    GT(__fin);

// Prints the keys of the tree at R5.
L WALK:
    IF (!R5) GT(RETURN);
    PUSH(R5)
    R5=P(R5+LEFT); CALL(WALK)
    POP(R5)
    R1=FORMAT; R2=I(R5+KEY); LIBRARY(putf_)
    R5=P(R5+RIGHT);
    GT(WALK);                               // the last call needs no label of its own
L RETURN:
    POP(R0)
    GT(R0);
END
