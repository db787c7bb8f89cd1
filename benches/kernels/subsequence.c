/* The longest common subsequence of pairs of pseudo-random words, by dynamic programming: a table,
   and a maximum that no branch predictor can guess. Writes the sum of the lengths. */
#include <stdio.h>
#include <stdlib.h>

static int seed = 42;

static void shuffle(int *word, int n) {
    for (int i = 0; i < n; i++) {
        seed = (seed * 1103 + 12345) % 1000003;
        word[i] = seed % 4;
    }
}

static int longest(const int *a, const int *b, int **table, int n) {
    for (int i = 1; i <= n; i++) {
        for (int j = 1; j <= n; j++) {
            if (a[i - 1] == b[j - 1])
                table[i][j] = table[i - 1][j - 1] + 1;
            else if (table[i - 1][j] > table[i][j - 1])
                table[i][j] = table[i - 1][j];
            else
                table[i][j] = table[i][j - 1];
        }
    }
    return table[n][n];
}

int main(void) {
    int n, pairs, total = 0;
    if (scanf("%d %d", &n, &pairs) != 2) return 1;
    int *a = calloc(n, sizeof(int)), *b = calloc(n, sizeof(int));
    int **table = calloc(n + 1, sizeof(int *));
    for (int i = 0; i <= n; i++) table[i] = calloc(n + 1, sizeof(int));
    for (int pair = 0; pair < pairs; pair++) {
        shuffle(a, n);
        shuffle(b, n);
        total += longest(a, b, table, n);
    }
    printf("%d\n", total);
    return 0;
}
