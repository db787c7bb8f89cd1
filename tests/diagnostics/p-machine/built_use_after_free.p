\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = *p;
    ldc 10;                     \\ @@3:5+2
    ldc 0;
    ldc 0;
    sys fail;
    hlt;
