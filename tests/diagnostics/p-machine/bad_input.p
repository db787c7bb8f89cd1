in i;
stp;
