{ ldc 1; stp; }
