ldc i 4; out i; hlt
