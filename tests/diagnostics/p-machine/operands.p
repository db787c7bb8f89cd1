ssp;
lod 0;
lda -1 5;
ldo x;
str 0 5 1;
and b;
out;
ldc 99999999999999999999;
ldc 2.5;
ujp
stp
