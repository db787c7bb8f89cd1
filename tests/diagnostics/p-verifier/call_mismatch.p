{ Bug: one argument is pushed and cup says none; the call is on a path that this run does not take. }
    ssp 5; ldc false; fjp done;
    mst 0; ldc 9;
    cup 0 show;
done: hlt;
show: ssp 6; lod 0 5; out i; retp;
