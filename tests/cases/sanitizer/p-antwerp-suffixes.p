; Each suffix must be the type of its cell. One wrong value gives one finding.
ssp 7
ldc c 'a'
str i 0 5
lod i 0 5
out i
lod c 0 5
out c
ldc i 5
ind i
out i
lda 0 5
ldc i 1
add i
out i
ldc i 65
out c
lod i 0 6
str i 0 5
hlt
