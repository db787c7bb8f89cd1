{ Correct: an array is passed by its descriptor, and the callee copies it above its frame. }
ssp 7; ldc 3; str 0 5; ldc 4; str 0 6;
mst 0; lda 0 5; ldc 2; ldc 0; cup 3 last; hlt;
last: ssp 8; movd 5; lod 0 5; ldc 1; ixa 1; ind; out i; retp;
