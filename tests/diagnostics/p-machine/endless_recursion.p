ssp 5;
again: mst 0;
cup 0 again;
