/* Counts primes with the sieve of Eratosthenes, again and again: loops over an array. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int count_primes(int limit) {
    bool *prime = malloc(limit + 1);
    for (int i = 0; i <= limit; i++) prime[i] = true;
    int count = 0;
    for (int i = 2; i <= limit; i++) {
        if (prime[i]) {
            count++;
            for (int multiple = i + i; multiple <= limit; multiple += i) prime[multiple] = false;
        }
    }
    free(prime);
    return count;
}

int main(void) {
    int limit, rounds, total = 0;
    if (scanf("%d %d", &limit, &rounds) != 2) return 1;
    for (int round = 0; round < rounds; round++) total += count_primes(limit + round);
    printf("%d\n", total);
    return 0;
}
