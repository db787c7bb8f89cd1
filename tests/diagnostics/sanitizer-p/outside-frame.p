ssp 7; lda 0 5;
inc 2; ldc 1; sto;
ldc 1; sro 7; hlt;
