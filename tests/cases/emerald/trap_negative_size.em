puts "before\n"
a = Array.new(2 - 3, 0)
