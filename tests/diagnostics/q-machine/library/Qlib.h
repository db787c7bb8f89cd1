#define read_word_ -15
#define free_ -16
