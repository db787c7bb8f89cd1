ldc 1
ldc 0
div
print
ldc 1
ldc 0
neg
div
out
ldc 0
ldc 0
div
dpl
print
not
print
ldc 4294967296
dpl
mul
dpl
print
ldc 100
mul
print
ldc 12
ldc 2
div /* a real as an address */
ldc TRUE
inc
sto
ldc 5
inc 1.000000
ind
dec
pass
chk 5 6
print
ldc true
ldc 1
equ
print
ldc 9
ind
ldc 2.5
or
print
