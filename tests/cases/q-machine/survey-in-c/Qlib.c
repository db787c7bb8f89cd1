// Biblioteca de un proyecto: una rutina de cada clase que añaden los estudiantes.
// Está en Latin-1 y con CRLF, como la guardaría un editor de Windows.

#include <stdio.h>
#include <stdlib.h>
# include <string.h>
#include "unistd.h"
#include "Q.h"

#define FORMATO_REAL 0x11ff8

/* No se usan, y pq no las entiende. */
typedef struct nodo { int valor; struct nodo *resto; } nodo;
enum modo { ENTERO, REAL };
static int (*gancho)(int);
int longitud(nodo *n) { return n ? 1 + longitud(n->resto) : 0; }

void reinv_str(unsigned char *a, unsigned char *b)
{
	while (a < b) { unsigned char c = *a; *a++ = *b; *b-- = c; }
}

unsigned char *inv_str(unsigned char *fin)
{
	unsigned char *p = fin;
	while (*p) p--;
	reinv_str(p, fin);
	return p;
}

// No es la de math.h: el exponente se trunca.
double pow(double base, int exponente) {
	double r = 1;
	int i;
	for (i = 0; i < exponente; i++) r = r * base;
	return r;
}

BEGINLIB

L exit_: exit(R0);   // termina con el código de R0

L new_: {int vuelta=R0;
	IF(R1<0) GT(exit_);
	NH(R1);
	R0=HP;
	GT(vuelta);
	}

// Cambiada: añade el salto de línea.
L putf_: {unsigned char *p=inv_str(&U(R1));
	printf((char*)p,R2); printf(" ¡ya!\n");
	reinv_str(p,&U(R1));
	GT(R0);
	}

/*
L putd_: { printf("versión antigua"); GT(R0); }
*/
L putd_: {unsigned char *p=inv_str(&U(R1)); printf((char*)p,RR2); reinv_str(p,&U(R1)); GT(R0);}
L print_int_:
#ifdef DEPURAR
	printf("[R1] ");
#endif
	printf("%d\n", R1);
	GT(R0);
L print_real_: {
	unsigned char *p = inv_str(&U(FORMATO_REAL));
	printf((char *) p, RR1);
	reinv_str(p, &U(FORMATO_REAL));
	GT(R0);
};
L print_top_: printf("%d ", I(R7)); GT(R5);
L print_real_top_ : { printf("%f\n", D(R7)); GT(R5); }
L put_string_: {
	unsigned char *p = inv_str(&U(R1)), *q = inv_str(&U(R2));
	printf((char*)p, (char*)q);
	reinv_str(p, &U(R1)); reinv_str(q, &U(R2));
	GT(R0);
}
L print_line_: { char *p = (char*)inv_str(&U(R1)); printf("%s", p); reinv_str((unsigned char*)p, &U(R1)); }
	// Sigue en la rutina de abajo.
L newline_: putchar('\n'); fflush(stdout); GT(R0);
L print_char_: { char c = R1; if (c == '\0') printf("\n"); else { printf("%c", c); } GT(R0); }
L read_int_: { int n; scanf("%d", &n); getc(stdin); R1 = n; GT(R0); }
L read_byte_: { char *c = malloc(sizeof(char));; scanf("%c", c); R1 = *c; GT(R0); }
L read_real_: { double *d = (double*) malloc(sizeof(double)); scanf("%lf", d); RR1 = *d; free(d); GT(R0); }
L scan_: { int n = 0; unsigned char *p = inv_str(&U(R1)); scanf((char*)p, &n); reinv_str(p, &U(R1)); I(R2) = n; GT(R0); }
L scan_byte_: { U(R2) = getc(stdin); GT(R0); }
L free_: { int r = R0; IF (R1 > 0) GT(exit_); NH(R1); R0 = HP; GT(r); }
L power_: { IF (R3 == 0) R1 = (int) pow(R1, R2); IF (R3 != 0) RR1 = pow(RR1, RR2); GT(R0); }
L remainder_: R1 = R1 % R2; GT(R0);
L real_remainder_: RR1 = RR1 - RR2 * (int)(RR1 / RR2); GT(R0);
L truncate_: R1 = (int)RR0; GT(R0);
L give_up_: printf("index out of range\n"); GT(-2);
L frame_text_: { unsigned char *p = inv_str(&U(R7+8)); printf("%s\n", p); reinv_str(p, &U(R7+8)); GT(P(R7)); }
L -40: { nodo n; n.valor = R1; R1 = longitud(&n); GT(R0); }

ENDLIB
