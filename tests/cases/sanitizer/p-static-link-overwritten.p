{ The routine at address 0 uses cell 1 as scratch, and then follows its static link. }
mst 0; cup 0 main; hlt;
main: ssp 6; ldc 4; str 0 5; ldc 0; sro 1;
mst 1; cup 0 sibling;
hlt;
sibling: ssp 5; retp;
