#define member_ -20
#define random_ -21
#define sized_ -22
#define pointer_ -23
#define recursion_ -24
#define last_ -25
#define missing_ -26
