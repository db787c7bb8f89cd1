/* Heat spreads from one edge of a plate: a stencil on matrices of reals that are passed by
   reference. Prints how many points are warm after as many rounds as the input says. */
#include <stdio.h>

typedef float Plate[256][256];

static Plate a, b;

static void diffuse(Plate before, Plate after) {
    for (int i = 1; i < 255; i++)
        for (int j = 1; j < 255; j++)
            after[i][j] =
                0.25f * (before[i - 1][j] + before[i + 1][j] + before[i][j - 1] + before[i][j + 1]);
}

int main(void) {
    int rounds, warm = 0;
    if (scanf("%d", &rounds) != 1) return 1;
    for (int i = 0; i < 256; i++)
        for (int j = 0; j < 256; j++)
            b[i][j] = a[i][j] = i == 0 ? 100.0f : 10.0f;
    for (int round = 0; round < rounds; round++) {
        diffuse(a, b);
        diffuse(b, a);
    }
    for (int i = 0; i < 256; i++)
        for (int j = 0; j < 256; j++)
            if (a[i][j] > 30.0f) warm++;
    printf("%d\n", warm);
    return 0;
}
