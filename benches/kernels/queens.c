/* Counts the ways to place n queens on an n by n board, by backtracking without recursion. */
#include <stdbool.h>
#include <stdio.h>

#define N 13

int main(void) {
    long queen[N] = {0};
    bool column[N] = {false}, rising[2 * N - 1] = {false}, falling[2 * N - 1] = {false};
    long solutions = 0, row = 0, c = 0;
    while (row >= 0) {
        while (c < N && (column[c] || rising[row + c] || falling[row - c + N - 1]))
            c++;
        if (c == N) {
            row--;
            if (row >= 0) {
                c = queen[row];
                column[c] = rising[row + c] = falling[row - c + N - 1] = false;
                c++;
            }
        } else if (row == N - 1) {
            solutions++;
            c++;
        } else {
            queen[row] = c;
            column[c] = rising[row + c] = falling[row - c + N - 1] = true;
            row++;
            c = 0;
        }
    }
    printf("size = %d\nsolutions = %ld\n", N, solutions);
    return 0;
}
