ssp 6;
lod 0 5;
ldc 1;
add;
stp;
