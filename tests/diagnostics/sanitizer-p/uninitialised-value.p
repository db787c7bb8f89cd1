ssp 6; mst 0; cup 0 test; hlt;
test: ssp 5; lod 1 5;
ldc 0; equ; out b; retp;
