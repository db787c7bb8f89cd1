{ The second argument is overwritten by an operand while the frame is too small for it. }
ssp 5; mst 0; ldc 1; ldc 2; cup 2 work; hlt;
work: ssp 6; ssp 7; lod 0 6; out i;
ssp 6; ldc 9; out i; ssp 7;
lod 0 6; out i;
retp;
