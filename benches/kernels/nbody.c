/* A star and four planets under gravity, and their energy before and after: reals in arrays.
   As in Emerald, an expression is computed in 64 bits and rounded to 32 when it is stored. */
#include <stdio.h>

#define BODIES 5

static float x[BODIES] = {0.0, 1.0, 0.0, -3.5, 0.0};
static float y[BODIES] = {0.0, 0.0, 2.0, 0.0, -6.0};
static float z[BODIES] = {0.0, 0.02, -0.05, 0.1, 0.2};
static float vx[BODIES] = {0.0, 0.0, -0.7, 0.0, 0.41};
static float vy[BODIES] = {0.0, 1.0, 0.0, -0.53, 0.0};
static float vz[BODIES] = {0.0, 0.01, 0.02, -0.01, 0.0};
static float mass[BODIES] = {1.0, 0.0001, 0.0003, 0.0002, 0.0001};

/* Newton's method. */
static float root(float square) {
    float guess = (square + 1.0) * 0.5;
    for (int turn = 0; turn < 6; turn++) guess = (guess + (double)square / guess) * 0.5;
    return guess;
}

static void advance(float dt) {
    for (int i = 0; i < BODIES; i++) {
        for (int j = i + 1; j < BODIES; j++) {
            float dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            float square = (double)dx * dx + (double)dy * dy + (double)dz * dz;
            float pull = dt / ((double)square * root(square));
            vx[i] -= (double)dx * mass[j] * pull;
            vy[i] -= (double)dy * mass[j] * pull;
            vz[i] -= (double)dz * mass[j] * pull;
            vx[j] += (double)dx * mass[i] * pull;
            vy[j] += (double)dy * mass[i] * pull;
            vz[j] += (double)dz * mass[i] * pull;
        }
        x[i] += (double)dt * vx[i];
        y[i] += (double)dt * vy[i];
        z[i] += (double)dt * vz[i];
    }
}

static float energy(void) {
    float sum = 0.0f;
    for (int i = 0; i < BODIES; i++) {
        sum += 0.5 * mass[i] *
               ((double)vx[i] * vx[i] + (double)vy[i] * vy[i] + (double)vz[i] * vz[i]);
        for (int j = i + 1; j < BODIES; j++) {
            float dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            sum -= (double)mass[i] * mass[j] /
                   root((double)dx * dx + (double)dy * dy + (double)dz * dz);
        }
    }
    return sum;
}

int main(void) {
    int steps;
    if (scanf("%d", &steps) != 1) return 1;
    printf("%f\n", energy());
    for (int step = 0; step < steps; step++) advance(0.001f);
    printf("%f\n", energy());
    return 0;
}
