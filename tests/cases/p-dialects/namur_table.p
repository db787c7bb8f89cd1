ssp 1
ldc i -1
str i 0 0
define @next
lod i 0 0
ixj @table
ujp @before
define @table
ujp @first
ujp @second
define @before
ldc i 10
ujp @show
define @first
ldc i 20
ujp @show
define @second
ldc i 30
define @show
prin
lod i 0 0
inc i 1
str i 0 0
lod i 0 0
ldc i 2
grt i
fjp @next
stp
