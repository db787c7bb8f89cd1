\\ pq assembly 1, stack 4096, heap 4096
\\ A recursive routine writes a letter that lies in the frame of its caller.
    ssp 7;
    ldc i 46; str i 0 5;
    ldc i 40; str i 0 6;
again:
    mst 0; ldc i 9; lda 0 5; cup 2 descend;
    ldc c 10; sys put_byte;
    lod i 0 6; dec i 1; str i 0 6;
    lod i 0 6; ldc i 0; equ i; fjp again;
    hlt;

\\ Takes a depth and the address of a letter, and makes a letter of its own in cell 7.
descend:
    ssp 8;
    lod i 0 6; ldc i 1; sys put_bytes;
    lod i 0 5; inc i 97; str i 0 7;
    lod i 0 5; ldc i 0; grt i; fjp done;
    mst 0; lod i 0 5; dec i 1; lda 0 7; cup 2 descend;
done:
    ldc i 63; str i 0 7;
    retp;
