\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| f(n);
    ldc 99;                     \\ @@3:1+4
    ldc 0;
    ldc 0;
    sys fail;
    hlt;
