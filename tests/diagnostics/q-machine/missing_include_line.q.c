BEGIN
L 0:	GT(exit_);
END
