// The two routines of Emerald's library, written from their description. `puts_` is changed, to
// print reals with two decimals, and `get_` is not.
#include "Q.h"

BEGINLIB
L puts_: {
  int cursor = I(R7+4);
  unsigned char *text = inv_str(&U(R7+8));
  for (size_t at = 0; at < strlen((char *)text); at++) {
    if (text[at] != '%') { putchar(text[at]); continue; }
    switch (text[++at]) {
      case 'I': cursor -= 4; printf("%d", I(R7+cursor)); break;
      case 'F': cursor -= 4; printf("%.2f", F(R7+cursor)); break;
      case 'U': cursor -= 1; printf("%c", U(R7+cursor)); break;
      default: printf("E");
    }
  }
  reinv_str(text, &U(R7+8));
  GT(P(R7));
}
L get_: {
  char line[30];
  fgets(line, sizeof line, stdin);
  switch (U(R7+4)) {
    case 'I': I(R7+5) = atoi(line); break;
    case 'F': F(R7+5) = atof(line); break;
    case 'U': U(R7+5) = line[0]; break;
    default: printf("ERROR: undefined type in input (%c)\n", U(R7+4));
  }
  GT(P(R7));
}
ENDLIB
