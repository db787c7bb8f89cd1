ssp 6; mst 0; cup 0 f; pop; mst 0; cup 0 g; hlt;
f: ssp 7; lda 0 5; str 1 5; lda 0 6; str 0 0; retf;
g: ssp 6; lod 1 5; ldc 1; sto; retp;
