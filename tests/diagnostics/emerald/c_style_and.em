n = 1
if n > 0 && n < 5 then puts n end
