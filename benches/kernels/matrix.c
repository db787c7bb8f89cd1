// Multiplies two square matrices of the size given, at most 800, and prints a checksum.
#include <stdio.h>

typedef int Matrix[800][800];

static Matrix a, b, c;

static void multiply(Matrix x, Matrix y, Matrix product, int n) {
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            int sum = 0;
            for (int k = 0; k < n; k++) {
                sum += x[i][k] * y[k][j];
            }
            product[i][j] = sum;
        }
    }
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1) return 1;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            a[i][j] = (i * j + 3 * i + 1) % 97;
            b[i][j] = (i + 7 * j + 2) % 89;
        }
    }
    multiply(a, b, c, n);
    int checksum = 0;
    for (int i = 0; i < n; i++) {
        for (int j = 0; j < n; j++) {
            checksum = (checksum * 31 + c[i][j]) % 1000003;
        }
    }
    printf("%d\n", checksum);
    return 0;
}
