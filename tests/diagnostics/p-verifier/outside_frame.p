{ Bug: ssp makes room for one variable and there are two. }
    ssp 6; ldc 1; str 0 5;
    ldc 2;
    str 0 6;
    stp;
