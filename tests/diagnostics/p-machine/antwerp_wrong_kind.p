ldc i 1
ldc r 2.0
add r
hlt
