{ Correct at Madrid, where suffixes check nothing. }
ssp 6; ldc c 'a'; str i 0 5; lod a 0 5; ldc i 1; add i; out c; hlt;
