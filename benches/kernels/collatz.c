/* The start below a limit whose Collatz sequence is longest: arithmetic on 64-bit integers. */
#include <stdio.h>

int main(void) {
    long long best = 0, longest = 0;
    for (long long start = 1; start < 600000; start++) {
        long long steps = 0;
        for (long long n = start; n != 1; steps++) {
            if (n % 2 == 0)
                n = n / 2;
            else
                n = 3 * n + 1;
        }
        if (steps > longest) {
            longest = steps;
            best = start;
        }
    }
    printf("best = %lld\nlongest = %lld\n", best, longest);
    return 0;
}
