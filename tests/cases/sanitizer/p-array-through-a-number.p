{ The array is loaded where its address is needed, and the number is then indexed. }
ssp 8; lda 0 5; ldc 6; sto;
lod 0 5; ldc 1; ixa 1; ldc 9; sto;
hlt;
