/* Builds short lists of numbers as text and keeps the greatest: joining and comparing strings.
   As in pq's runtime, text is appended in place and a number is written by a loop over its digits. */
#include <stdio.h>
#include <string.h>

typedef struct {
    int length;
    char bytes[128];
} String;

static void append(String *string, const char *tail) {
    size_t count = strlen(tail);
    memcpy(string->bytes + string->length, tail, count);
    string->length += count;
}

/* Works on the negative of the number, which every integer has. */
static void append_integer(String *string, int number) {
    if (number < 0) append(string, "-");
    else number = -number;
    int digits = 1;
    for (long long bound = -10; number <= bound; bound *= 10) digits++;
    int start = string->length;
    string->length += digits;
    for (int at = start + digits - 1; at >= start; at--) {
        string->bytes[at] = '0' - number % 10;
        number /= 10;
    }
}

static int compare(const String *first, const String *second) {
    int shared = first->length < second->length ? first->length : second->length;
    for (int i = 0; i < shared; i++)
        if (first->bytes[i] != second->bytes[i]) return first->bytes[i] - second->bytes[i];
    return first->length - second->length;
}

static void list(String *text, int seed) {
    text->length = 0;
    append(text, "[");
    for (int i = 0; i < 8; i++) {
        seed = (seed * 1103 + 12345) % 1000003;
        append_integer(text, seed);
        append(text, ", ");
    }
    append(text, "]");
}

int main(void) {
    String line, greatest = {0};
    int lists, changes = 0;
    if (scanf("%d", &lists) != 1) return 1;
    for (int n = 0; n < lists; n++) {
        list(&line, n);
        append(&line, " #");
        append_integer(&line, n);
        if (compare(&line, &greatest) > 0) {
            greatest = line;
            changes++;
        }
    }
    printf("%d %.*s\n", changes, greatest.length, greatest.bytes);
    return 0;
}
