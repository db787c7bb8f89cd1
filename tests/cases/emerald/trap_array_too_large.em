a = Array.new(2000000000, 0)
