ldc 2;
ldc -1;
pow;
stp;
