ldc b t
fjp nowhere
ldc i 1
out i
cup 0 missing
hlt
