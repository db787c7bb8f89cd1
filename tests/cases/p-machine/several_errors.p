ldc 1;
lte;
lod 0;
ldc 1;
ujp nowhere;
mst -1;
stp;
