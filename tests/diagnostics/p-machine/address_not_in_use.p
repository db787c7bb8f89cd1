ssp 5;
ldc 1;
str 0 7;
stp;
