// The C that pq runs. The expected output of each routine is what gcc's build of it prints.
#include <ctype.h>
#include <math.h>
#include "Q.h"

#define SHOW(format, x) printf(#x " = " format "\n", x)

int calls, primes[] = {2, 3, 5, 7,};
const char *names[3] = {"one", "two"};
static double half = 1 / 2.0;
long factorial(int);

long factorial(int n) { calls++; return n < 2 ? 1 : n * factorial(n - 1); }
void swap(int *a, int *b) { int t = *a; *a = *b; *b = t; }
int next_ticket(void) { static int ticket = 10; return ticket++; }
unsigned char narrowed(int n) { return n; }
int sum(const int values[], size_t count) { int s = 0; while (count--) s += *values++; return s; }

BEGINLIB
L -20: {
  char c = 200; unsigned u = 1; short s = 70000; float f = 0.1; long big = 1L << 40; int i = 7;
  SHOW("%d", c); SHOW("%d", s); SHOW("%u", u - 2); SHOW("%d", -1 < u); SHOW("%.10f", f);
  SHOW("%.10f", f * 3); SHOW("%.10f", 0.1f + 0.2); SHOW("%ld", big * 3); SHOW("%lx", -big);
  SHOW("%d", -i / 2); SHOW("%d", -i % 4); SHOW("%f", i / 2 + half); SHOW("%d", (int)-2.9);
  SHOW("%d", 1 + 2 * 3 << 1 | 1 ^ 8 & 12); SHOW("%d", !i + ~i); SHOW("%d", -8 >> 1);
  SHOW("%u", 0xffffffff >> 4); SHOW("%lu", -1UL / 3); SHOW("%g", (double)-1UL); SHOW("%g", -0.0);
  SHOW("%f", i > 3 ? 1 : 2.5); SHOW("%d", i < 3 ? 1 : i < 9 ? 2 : 3); SHOW("%d", narrowed(257));
  SHOW("%d", 0.5 && i); SHOW("%d", 0 && 1 / calls); SHOW("%d", i || 1 / calls); SHOW("%d", '\377');
  SHOW("%d", i++); SHOW("%d", --i); SHOW("%d", i *= 1.5); SHOW("%d", i <<= 2); SHOW("%d", (i++, i));
  SHOW("%d", c += 100); SHOW("%zu", sizeof primes / sizeof *primes); SHOW("%zu", sizeof(long double));
  R1 = 65536; R2 = R3 = R1 + 1; RR0 = R1 / 3; RR0 /= 2;
  SHOW("%d", R2 + R3); SHOW("%.1f", RR0); SHOW("%d", (_Bool)0.1); SHOW("%d", 017 + 0x1F);
  GT(R0);
}
L -21: {
  int i = 0, j = 5;
  do { if (++i == 2) continue; printf("%d ", i); } while (i < 4);
  for (;;) { if (i-- == 1) break; for (int j = 0; j < 9; j++) { if (j == i) break; putchar('a' + j); } }
  for (i = 0; i < 5; i++)
    switch (i) {
      case 0: printf(" zero");
      case 1: printf(" small"); break;
      default: printf(" other"); continue;
      case 1 + 2: if (j) if (!j) printf(" no"); else printf(" three");
    }
again:
  if (--j > 2) goto again;
  swap(&i, &j);
  printf("\n%d %d %ld", i, j, factorial(15));
  printf(" %d %d", calls, next_ticket());
  printf(" %d %d\n", next_ticket(), sum(primes, 4));
  GT(R0);
}
L -22: {
  char text[32] = "ab" "c", *end = text + strlen(text);
  int grid[2][3] = {{1, 2}, {4, 5, 6}}, zeros[2][2] = {0};
  *end++ = toupper('d');
  strcat(text, names[1]);
  printf("%s %d %d %d %d %d\n", text, (int)(end - text), grid[0][2], 2[grid[1]], zeros[1][1], !names[2]);
  int count = snprintf(text, 6, "%5.1f|%s", sqrt(2) * pow(2, 3), "cut");
  printf("%d [%s] [%-*d] [%.*s] %c%%\n", count, text, 4, 7, 2, "xyz", 'q');
  printf("%g %g %g %d %d\n", fmod(7.5, 2), floor(-1.5), fabs(-M_PI), abs(-3), strcmp("a", "b") < 0);
  printf("%d %.2f %s\n", atoi(" -12x"), atof("1e2"), strchr("key=value", '=') + 1);
  fputs("bye", stdout); puts("");
  GT(R0);
}
L -23: {
  int a = -1, b = -1, count; float f; char word[8], line[16];
  count = scanf("%d,%x %f", &a, &b, &f); printf("%d: %d %d %g\n", count, a, b, f);
  count = scanf("%d", &a); printf("%d: %d\n", count, a);
  count = scanf("%3s%*s %2d", word, &R1); printf("%d: %s %d\n", count, word, R1);
  count = scanf("%[^\n]%*c", line); printf("%d: %s\n", count, line);
  R7 -= 8; scanf("%lf ", &D(R7)); printf("%g %d\n", D(R7), U(R7));
  while (fgets(line, 5, stdin) != NULL) printf("<%s>", line);
  count = sscanf("4 5", "%d%d", &a, &b); printf("%d: %d %d\n", count, a, b);
  printf("%d %d\n", scanf("%d", &a), getchar() == EOF);
  GT(R0);
}
ENDLIB
