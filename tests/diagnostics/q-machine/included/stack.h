#define PUSH(value) R7=R7-4; I(R7)=value+0;
