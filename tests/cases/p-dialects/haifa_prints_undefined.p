ldc 5
ind
print
