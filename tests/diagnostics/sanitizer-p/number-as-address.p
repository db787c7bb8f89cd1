ssp 7; lda 0 5; ldc 6; sto;
lod 0 5; ldc 1; sto; hlt;
