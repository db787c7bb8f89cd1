in c
dpl c
conv c i
out i
out c
ldc c 127
inc c 1
conv c i
out i
ldc r 321.9
conv r c
out c
hlt
