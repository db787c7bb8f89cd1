#include "rutinas.h"
