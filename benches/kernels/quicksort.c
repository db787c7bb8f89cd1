// Sorts as many pseudo-random numbers as the input says, at most 3,000,000, and prints a checksum.
#include <stdio.h>

static int data[3000000];

static void sort(int *v, int low, int high) {
    int pivot = v[(low + high) / 2];
    int i = low, j = high;
    while (i <= j) {
        while (v[i] < pivot) i++;
        while (v[j] > pivot) j--;
        if (i <= j) {
            int aside = v[i];
            v[i] = v[j];
            v[j] = aside;
            i++;
            j--;
        }
    }
    if (low < j) sort(v, low, j);
    if (i < high) sort(v, i, high);
}

int main(void) {
    int n;
    if (scanf("%d", &n) != 1) return 1;
    int seed = 42;
    for (int i = 0; i < n; i++) {
        seed = (seed * 421 + 54773) % 4194304;
        data[i] = seed;
    }
    sort(data, 0, n - 1);
    int checksum = 0;
    for (int i = 0; i < n; i++) {
        checksum = (checksum * 31 + data[i]) % 1000003;
    }
    printf("%d\n", checksum);
    return 0;
}
