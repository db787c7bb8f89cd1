ldc 7;
;neg;
out i;
stp;
