ldc 1;
ldc 0;
div;
stp;
