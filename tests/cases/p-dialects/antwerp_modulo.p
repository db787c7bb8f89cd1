ldc i -17
ldc i 5
mod
out i
hlt
