{ The index starts at 0 where the array starts at 1, and a block copy is one cell too long. }
ssp 7; ldc 1; sro 5; ldc 2; sro 6; mst 0; cup 0 f; hlt;
f: ssp 7; lda 0 5; ldc 0; dec 1; ixa 1;
ind; out i;
lda 1 5; movs 3;
ssp 7; retp;
