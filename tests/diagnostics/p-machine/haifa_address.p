ldc 5.5
ind
print
