/* Counts the points of a square grid that stay in the Mandelbrot set: arithmetic on reals. */
#include <stdbool.h>
#include <stdio.h>

static bool inside(double cr, double ci) {
    double zr = 0.0, zi = 0.0;
    for (int turn = 0; turn < 200; turn++) {
        if (zr * zr + zi * zi > 4.0) return false;
        double next = zr * zr - zi * zi + cr;
        zi = 2.0 * zr * zi + ci;
        zr = next;
    }
    return true;
}

int main(void) {
    int side, points = 0;
    if (scanf("%d", &side) != 1) return 1;
    for (int row = 0; row < side; row++)
        for (int column = 0; column < side; column++)
            if (inside(2.0 * column / side - 1.5, 2.0 * row / side - 1.0)) points++;
    printf("%d\n", points);
    return 0;
}
