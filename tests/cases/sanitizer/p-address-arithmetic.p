{ Each way to take an address for a number. }
ssp 8; ldc 0; str 0 5; lda 0 5; str 0 6;
lda 0 5; lda 0 5; add; pop;
ldc 9; lda 0 5; sub; pop;
ldc 0; lda 0 6; ixa 1; pop;
lda 0 7; lda 0 6; new;
lod 0 6; ldc 3; les; pop;
lod 0 6; out i; { This one has been reported. }
lda 0 5; ldc 0; equ; pop;
lda 0 5; chk 0 9; pop;
hlt;
