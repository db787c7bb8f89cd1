ldc 1
prin
print
ujp Nowhere
/* never closed
