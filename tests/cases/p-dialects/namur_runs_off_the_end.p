ldc i 1
prin
