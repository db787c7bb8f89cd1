{ A function copies its result before it has set it. }
ssp 6; mst 0; cup 0 f; out i; hlt;
f: ssp 6; lod 0 0;
str 0 5;
ldc 1; str 0 0; retf;
