ldc a 9
ind i
hlt
