n = 1
puts "n is ", n
