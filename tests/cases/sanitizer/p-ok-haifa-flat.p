ldc 6
ldc 5
sto
ldc 6
ind
ind
not
print
ldc 300
ldc 1
sto
