ldc 1;
sro 0;
