ssp 5;
mst 0;
ldc 11;
cup 1 element;
stp;
element: lod 0 5;
chk 1 10;
retf;
