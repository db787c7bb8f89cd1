n = 1
if n = 1 then puts n end
