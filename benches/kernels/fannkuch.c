/* Flips the top of every permutation of n pancakes until the smallest is on top. Writes a
   checksum, and the most flips that any permutation needs. */
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>

static int flips(const int *order, int *stack, int n) {
    for (int i = 0; i < n; i++)
        stack[i] = order[i];
    int count = 0;
    while (stack[0] != 0) {
        for (int low = 0, high = stack[0]; low < high; low++, high--) {
            int kept = stack[low];
            stack[low] = stack[high];
            stack[high] = kept;
        }
        count++;
    }
    return count;
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1)
        return 1;
    int *order = calloc(n, sizeof(int));
    int *stack = calloc(n, sizeof(int));
    int *turns = calloc(n, sizeof(int));
    for (int i = 0; i < n; i++)
        order[i] = i;
    int checksum = 0, most = 0, sign = 1, level = 0;
    while (level < n) {
        int count = flips(order, stack, n);
        checksum += sign * count;
        sign = -sign;
        if (count > most)
            most = count;

        bool found = false;
        level = 1;
        while (!found && level < n) {
            int first = order[0];
            for (int i = 0; i < level; i++)
                order[i] = order[i + 1];
            order[level] = first;
            if (++turns[level] <= level)
                found = true;
            else
                turns[level++] = 0;
        }
    }
    printf("%d\n%d\n", checksum, most);
    return 0;
}
