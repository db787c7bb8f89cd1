ssp 1;
ldc 0;
ldc 200;
new;
stp;
