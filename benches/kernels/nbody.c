/* A star and four planets under gravity, and their energy before and after: reals in arrays. */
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
    float guess = (square + 1.0f) * 0.5f;
    for (int turn = 0; turn < 6; turn++) guess = (guess + square / guess) * 0.5f;
    return guess;
}

static void advance(float dt) {
    for (int i = 0; i < BODIES; i++) {
        for (int j = i + 1; j < BODIES; j++) {
            float dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            float square = dx * dx + dy * dy + dz * dz;
            float pull = dt / (square * root(square));
            vx[i] -= dx * mass[j] * pull;
            vy[i] -= dy * mass[j] * pull;
            vz[i] -= dz * mass[j] * pull;
            vx[j] += dx * mass[i] * pull;
            vy[j] += dy * mass[i] * pull;
            vz[j] += dz * mass[i] * pull;
        }
        x[i] += dt * vx[i];
        y[i] += dt * vy[i];
        z[i] += dt * vz[i];
    }
}

static float energy(void) {
    float sum = 0.0f;
    for (int i = 0; i < BODIES; i++) {
        sum += 0.5f * mass[i] * (vx[i] * vx[i] + vy[i] * vy[i] + vz[i] * vz[i]);
        for (int j = i + 1; j < BODIES; j++) {
            float dx = x[i] - x[j], dy = y[i] - y[j], dz = z[i] - z[j];
            sum -= mass[i] * mass[j] / root(dx * dx + dy * dy + dz * dz);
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
