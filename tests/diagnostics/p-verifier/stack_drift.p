{ Bug: the result of a call used as a statement stays on the stack at each turn. }
    ssp 6; ldc 0; str 0 5;
again: lod 0 5; ldc 3; les; fjp done;
    mst 0; cup 0 one;
    lod 0 5; inc 1; str 0 5;
    ujp again;
done: hlt;
one: ssp 5; ldc 1; str 0 0; retf;
