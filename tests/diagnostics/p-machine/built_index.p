\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = v[i];
    ldc 7;                      \\ @@3:5+4
    chk 0 4;
    hlt;
