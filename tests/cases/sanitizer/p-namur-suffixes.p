; An address is stored as an integer, and an unset argument is loaded.
ssp 7
lda i 0 5
lda i 0 6
sto i
mst 0
lod i 0 6
cup 1 @f
stp
define @f
ssp 6
retp
