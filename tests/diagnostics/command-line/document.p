{\rtf1\ansi ldc 1;\par stp;}
