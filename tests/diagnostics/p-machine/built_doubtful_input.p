\\ pq assembly 1, stack 100, heap 100
\\ @file "gone.jaja"
\\ @routine "main"
\\ 3| x = f(s);
    sys line_int;               \\ @@3:5+4
\\ 4| y = f(s);
    sys line_int;               \\ @@4:5+4
    hlt;
