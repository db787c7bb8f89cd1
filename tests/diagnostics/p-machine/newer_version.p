\\ pq assembly 2, in some later form
hlt;
