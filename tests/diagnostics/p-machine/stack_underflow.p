ldc 1;
add;
stp;
