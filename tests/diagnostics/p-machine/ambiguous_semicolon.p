ldc 7 ; neg
out i
hlt
