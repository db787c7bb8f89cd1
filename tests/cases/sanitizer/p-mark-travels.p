{ An unset variable is copied, passed in a record and returned before anything looks at it. }
ssp 8; lod 0 5; dpl; str 0 6; sro 7;
mst 0; lda 0 6; movs 2; cup 2 second; ldc 0;
neq; out b; hlt;
second: ssp 7; lod 0 6; str 0 0; retf;
