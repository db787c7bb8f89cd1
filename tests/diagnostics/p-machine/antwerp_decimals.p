ldc r 1.5
ldc i 1000000
out r i
hlt
