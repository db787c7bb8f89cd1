/* Writes as many pseudo-random integers as the input says, one to a line: output. */
#include <stdio.h>

int main(void) {
    int count, seed = 42;
    if (scanf("%d", &count) != 1) return 1;
    for (int i = 0; i < count; i++) {
        seed = (seed * 1103 + 12345) % 1000003;
        printf("%d\n", seed);
    }
    return 0;
}
