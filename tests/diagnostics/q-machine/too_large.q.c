#include "included/fan1.h"
