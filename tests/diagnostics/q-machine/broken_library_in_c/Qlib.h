#define putf_ -12
