; Correct: constant addresses, in the heap too; casts; a main that returns nothing.
ssp 8
ldc a 5
ldc i 2
new
ldc a -1
ldc r 2.5
sto r
lod a 0 5
inc a 1
ind r
out r
ldc a 7
str a 0 6
lod a 0 6
ldc i 3
sto i
lda 0 6
conv a i
ldc i 1
add i
conv i a
ind i
out i
lda 0 5
conv a i
out i
lda 0 5
ldc a 0
neq a
out b
mst 0
ldc b f
cup 1 main
hlt
main:
ssp 6
lod b 0 5
fjp done
ldc i 0
str i 0 0
done:
retf
