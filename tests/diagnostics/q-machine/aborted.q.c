#include "Q.h"
BEGIN
L 0:	GT(__abo);
END
