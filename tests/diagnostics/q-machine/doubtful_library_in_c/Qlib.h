#define get_ -14
