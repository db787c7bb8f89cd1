\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = f(s);
    ldc 'x';                    \\ @@3:5+4
    ldc 0;
    ldc 1;
    sys parse_int;
    hlt;
