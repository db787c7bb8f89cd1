{ Echoes two numbers, and between them compares a variable that was never set. }
ssp 1;
in i; out i; ldc 10; out c;
lod 0 0; ldc 0; equ; sro 0;
in i; out i; ldc 10; out c;
hlt;
