/* The shortest paths between all pairs of as many towns as the input says, at most 600, by Floyd
   and Warshall's method: three nested loops over a fixed matrix. Prints a checksum. */
#include <stdio.h>

static int distance[600][600];

int main(void) {
    int n, seed = 42, checksum = 0;
    if (scanf("%d", &n) != 1) return 1;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            seed = (seed * 1103 + 12345) % 1000003;
            distance[i][j] = 1 + seed % 1000;
        }
        distance[i][i] = 0;
    }
    for (int k = 0; k < n; k++)
        for (int i = 0; i < n; i++)
            for (int j = 0; j < n; j++)
                if (distance[i][k] + distance[k][j] < distance[i][j])
                    distance[i][j] = distance[i][k] + distance[k][j];
    for (int i = 0; i < n; i++)
        for (int j = 0; j < n; j++)
            checksum = (checksum * 31 + distance[i][j]) % 1000003;
    printf("%d\n", checksum);
    return 0;
}
