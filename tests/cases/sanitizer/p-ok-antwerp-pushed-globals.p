; Correct: a global is made by pushing its value.
ssp 5
ldc i 4
ldo i 5
inc i 1
sro i 5
ldc a 5
ind i
out i
hlt
