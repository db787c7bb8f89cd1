ldc r 1.0
ldc r 0.0
div r
out r
hlt
