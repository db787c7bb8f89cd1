\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = *p;
    ldc 0;                      \\ @@3:5+2
    chk 1 2147483647;
    hlt;
