; Correct: main is called at address 0, and passes its variable by address.
ssp 0
mst 0
read
cup 1 @main
prin
stp
define @main
ssp 6
mst 0
lda i 0 5
cup 1 @double
lda i 0 0
lod i 0 5
sto i
retf
define @double
ssp 6
lod a 0 5
lod a 0 5
ind i
lod i 1 5
add i
sto i
retp
