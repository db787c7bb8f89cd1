{ Bug: the first procedure has no retp and runs into the second. }
    ssp 5; mst 0; cup 0 second;
    mst 0; cup 0 first; hlt;
first: ssp 5; ldc 1;
    out i;
second: ssp 5; ldc 2; out i; retp;
