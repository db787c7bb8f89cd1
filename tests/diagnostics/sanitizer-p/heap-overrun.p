ssp 7; lda 0 5; ldc 1; new; lda 0 6; ldc 1; new;
lod 0 6; inc 1; ldc 9; sto; hlt;
