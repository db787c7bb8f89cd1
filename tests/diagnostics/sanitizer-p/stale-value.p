ssp 5; mst 0; cup 0 first; mst 0; cup 0 second; hlt;
first: ssp 6; ldc 41; str 0 5; retp;
second: ssp 6;
lod 0 5; out i; retp;
