{ The function returns the address of its local. That is reported once, and not again at the use. }
ssp 5; mst 0; cup 0 f; mst 0; cup 0 g; ldc 0; equ; sli; out b; hlt;
f: ssp 6; ldc 3; str 0 5; lda 0 5; str 0 0;
retf;
g: ssp 5; ldc 1; str 0 0; retf;
