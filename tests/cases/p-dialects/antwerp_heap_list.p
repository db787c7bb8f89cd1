; Builds a list of 300 nodes in the heap and adds them up.
ssp 8
ldc a 0
sro a 5
ldc i 300
sro i 7
build:
lda 0 6
ldc i 2
new
ldo a 6
ldo i 7
sto i
ldo a 6
inc a 1
ldo a 5
sto a
ldo a 6
sro a 5
ldo i 7
dec i 1
dpl i
sro i 7
ldc i 0
equ i
fjp build
ldo a 5
out a
sum:
ldo a 5
movs 2
sro a 5
ldo i 7
add i
sro i 7
ldo a 5
ldc a 0
equ a
fjp sum
ldc c ' '
out c
ldo i 7
out i
hlt
