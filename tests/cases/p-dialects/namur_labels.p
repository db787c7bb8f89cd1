ujp 12
define 12
ldc i 1
prin
define 12
ldc i 2
prin
ldc b 1
fjp @missing
ujp @a:b
define @a:b
stp
