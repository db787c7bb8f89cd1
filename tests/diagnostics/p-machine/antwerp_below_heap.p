ldc a -1
ind i
hlt
