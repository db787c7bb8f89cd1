{ Correct: a procedure is passed as an argument, and reaches a global through its static link. }
ssp 6; ldc 7; str 0 5;
mst 0; ldc show; lda 0 0; cup 2 apply; hlt;
apply: ssp 7; mstf 0 5; smp 0; cupi 0 5; retp;
show: ssp 5; lda 1 5; ind; out i; retp;
