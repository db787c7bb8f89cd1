\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = f(n);
    ldc 9;                      \\ @@3:5+4
    ldc 0;
    ldc 0;
    sys fail;
    hlt;
