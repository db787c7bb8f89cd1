#include "included"
