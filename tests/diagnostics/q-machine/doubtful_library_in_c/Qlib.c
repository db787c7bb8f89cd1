BEGINLIB
L get_: { struct line read = next_line('I', 'F', 'U'); GT(P(R7)); }
L forgotten_: GT(R0);
ENDLIB
