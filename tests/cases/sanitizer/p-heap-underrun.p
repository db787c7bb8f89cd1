{ An array from new is indexed from -1, which is in the block after it. }
ssp 7; lda 0 5; ldc 3; new; lda 0 6; ldc 1; new;
lod 0 5; ldc 2; ixa 1; ldc 1; sto;
lod 0 5; ldc -1; ixa 1; ldc 1; sto;
hlt;
