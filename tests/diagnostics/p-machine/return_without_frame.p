ssp 5;
retp;
