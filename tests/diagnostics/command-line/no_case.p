hlt;
