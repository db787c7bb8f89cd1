ldc 0;
again: inc 1; ujp again;
