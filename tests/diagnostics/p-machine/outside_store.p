ldc -3;
movs 2;
stp;
