ssp 5; mst 0; cup 0 f; hlt;
f: ssp 5; ldc false; fjp back; ldc 1; str 0 0;
back: retf;
