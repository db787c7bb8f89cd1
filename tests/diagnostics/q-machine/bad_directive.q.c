#define 3 R1
