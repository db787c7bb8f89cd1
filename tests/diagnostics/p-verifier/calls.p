{ Bugs: counts that differ, a frame too small for its arguments, two ways to return, and no mst. }
    ssp 5;
    mst 0; ldc 1; ldc 2; cup 2 pair;
    mst 0; ldc 1; cup 1 pair;
    mst 0; cup 0 either;
    cup 0 bare;
    hlt;
pair: ssp 6; retp;
either: ssp 5; in b; fjp none; ldc 1; str 0 0; retf;
none: retp;
bare: ssp 2; lod 3 5; out i; retp;
