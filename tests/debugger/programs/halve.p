ujp @main
define @halve
lod i 0 5
ldc i 2
div i
prin
retp
define @main
mst 0
read
cup 1 @halve
stp
