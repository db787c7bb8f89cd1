ssp 5; ldc 1;
ldc true;
equ; out b; hlt;
