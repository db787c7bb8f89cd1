\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| liberar p;
    ldc 11;                     \\ @@3:1+9
    ldc 0;
    ldc 0;
    sys fail;
    hlt;
