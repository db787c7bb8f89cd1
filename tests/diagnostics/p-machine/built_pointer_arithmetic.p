\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| p = p + 1;
    ldc 12;                     \\ @@3:5+5
    ldc 0;
    ldc 0;
    sys fail;
    hlt;
