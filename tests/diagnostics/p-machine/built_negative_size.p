\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| int v[n];
    ldc 5;                      \\ @@3:7+1
    ldc -2;
    ldc 0;
    sys fail;
    hlt;
