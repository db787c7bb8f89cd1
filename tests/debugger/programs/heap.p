; A real in the heap.
ssp 6
ldc a 5
ldc i 1
new
ldo a 5
ldc r 2.5
sto r
ldo r -1
ldc i 2
out r i
hlt
