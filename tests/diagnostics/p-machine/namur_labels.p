define @1
ldc b 1
fjp @2
define @1
stp
