ldc 1;
fjp 0;
stp;
