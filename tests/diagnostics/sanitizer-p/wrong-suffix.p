ssp 5
ldc i 65
out c
hlt
