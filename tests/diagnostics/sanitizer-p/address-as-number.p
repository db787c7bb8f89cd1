ssp 6; lda 0 5;
out i;
lda 0 5; dpl; add; pop;
lda 0 5; ldc 1; les; pop;
ldc 9; lda 0 5; sub; hlt;
