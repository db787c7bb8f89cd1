{ The original machine has 100 cells. }
ssp 1;
ldc 0; ldc 10; new;
ldo 0; out a;
hlt;
