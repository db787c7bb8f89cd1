{ A bad value is reported once however often it is used, and a code once for each line. }
ssp 5; mst 0; cup 0 first; mst 0; cup 0 second; hlt;
first: ssp 8; ldc 1; str 0 5; ldc 2; str 0 6; ldc 3; str 0 7; retp;
second: ssp 8;
lod 0 5; out i;
lod 0 5; out i;
lod 0 6; out i; lod 0 7; out i;
retp;
