#include "library/Qlib.h"
BEGIN
L 0:	R0=-2; GT(read_word_);
END
