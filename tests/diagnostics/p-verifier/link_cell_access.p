{ Bug: the argument is at offset 5; offset 4 is the return address. }
    ssp 5; mst 0; ldc 9; cup 1 show; hlt;
show: ssp 6;
    lod 0 4;
    out i; retp;
