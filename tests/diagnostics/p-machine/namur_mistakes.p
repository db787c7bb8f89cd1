define
ldc i 1
print
ujp
stp
prin
