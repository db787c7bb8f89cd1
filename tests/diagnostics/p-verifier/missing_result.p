{ Bug: the result is computed and never stored. }
    ssp 5; mst 0; ldc 4; cup 1 double; out i; hlt;
double: ssp 6; lod 0 5; ldc 2; mul;
    retf;
