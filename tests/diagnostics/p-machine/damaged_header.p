\\ pq assembly 1, stack lots
hlt;
