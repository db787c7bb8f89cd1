{ Reads a count and then that many numbers, and prints their average. }
        ssp 3;                  \\ cell 0: count, 1: sum, 2: how many are left
        in i; dpl; sro 0; sro 2;
        ldc 0; sro 1;
more:   ldo 2; ldc 0; grt; fjp done;
        ldo 1; in i; add; sro 1;
        ldo 2; dec 1; sro 2;
        ujp more;
done:   mst 0; ldo 1; ldo 0; cup 2 share;
        out i; ldc '\n'; out c;
        hlt;
share:  ssp 7; sep 2;
        lod 0 5; lod 0 6; div;
        str 0 0;
        retf;
