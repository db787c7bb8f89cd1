{ Correct: a stored pointer is tested for null, moved along an array, measured, and told from the heap. }
ssp 9; lda 0 6; str 0 5; ldc 4; str 0 7;
lod 0 5; ldc -1; neq; out b; lod 0 5; ldc 0; grt; out b; lod 0 5; chk 0 99; pop;
ldc 1; lod 0 5; add; ind; out i;
lda 0 8; lod 0 5; sub; out i;
lod 0 5; lda 0 8; les; out b;
lda 0 6; ldc 1; new; lod 0 5; lod 0 6; lda 0 0; sub; les; out b; hlt;
