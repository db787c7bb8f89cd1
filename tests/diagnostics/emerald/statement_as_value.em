n = 1
puts "one" if n == 1
