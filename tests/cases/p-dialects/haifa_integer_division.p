ssp 5
ldc -7
ldc 2
div
print
ldc -7
ldc 2.0
div
print
ldc 1
chk 2 3
stp
