ssp 6
sep 5000000
ldc a 5
ldc i 1
new
ldo a 5
out a
hlt
