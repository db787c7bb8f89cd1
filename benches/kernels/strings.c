/* Builds short lists of numbers as text and keeps the greatest: joining and comparing strings. */
#include <stdio.h>
#include <string.h>

static int list(char *text, int seed) {
    int length = sprintf(text, "[");
    for (int i = 0; i < 8; i++) {
        seed = (seed * 1103 + 12345) % 1000003;
        length += sprintf(text + length, "%d, ", seed);
    }
    return length + sprintf(text + length, "]");
}

int main(void) {
    char line[128], greatest[128] = "";
    int lists, changes = 0;
    if (scanf("%d", &lists) != 1) return 1;
    for (int n = 0; n < lists; n++) {
        sprintf(line + list(line, n), " #%d", n);
        if (strcmp(line, greatest) > 0) {
            strcpy(greatest, line);
            changes++;
        }
    }
    printf("%d %s\n", changes, greatest);
    return 0;
}
