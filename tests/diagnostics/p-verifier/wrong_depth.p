{ Bug: the recursive call needs mst 1; with mst 0 the routine takes its caller for the main program. }
    ssp 6; ldc 7; str 0 5;
    mst 0; ldc 1; cup 1 show; hlt;
show: ssp 6; lod 1 5; out i;
    lod 0 5; ldc 0; grt; fjp back;
    mst 0;
    ldc 0; cup 1 show;
back: retp;
