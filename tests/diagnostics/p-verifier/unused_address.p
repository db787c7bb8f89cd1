{ Bug: the sto is missing. }
    ssp 6; ldc 0; str 0 5;
    lda 0 5;
    ldc 8;
    stp;
