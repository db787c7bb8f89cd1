#define show_ 15
