ssp 5; mst 0; cup 0 f; hlt;
f: ssp 6; lda 0 5;
dec 2; ldc 9; sto;
retp;
