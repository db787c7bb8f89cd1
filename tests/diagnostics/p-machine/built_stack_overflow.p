\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| f(n);
    ssp 5000;                   \\ @@3:1+4
    hlt;
