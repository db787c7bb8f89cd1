ssp 8
ldc 5
ldc 2.5
sto
ldc 6.0
ldc 5
sto
lda 0 7
ldc 1
sto
ldc 6
ind
ind
print
ldc 7
ind
ldc true
equ
print
stp
