ldc -1;
out c;
stp;
