#include "includes_itself.q.c"
