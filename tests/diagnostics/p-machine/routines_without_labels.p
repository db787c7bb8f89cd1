{ The main program has no cells, so the first call's frame is at MP = 0 too. }
mst 0; cup 0 3; stp;
ssp 5; mst 1; cup 0 share; retp;
share: ssp 5; ldc 1; ldc 0;
div; out i; retp;
