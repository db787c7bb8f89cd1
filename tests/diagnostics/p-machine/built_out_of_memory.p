\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| int v[n];
    ldc 0;                      \\ @@3:7+1
    ldc 5000;
    new;
    hlt;
