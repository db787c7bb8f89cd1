#define X(a) a a a a a a a a a a
#include "Q.h"
BEGIN
L 0:	X(X(X(X(X(X(X(X("eight levels of ten copies each"))))))))
END
