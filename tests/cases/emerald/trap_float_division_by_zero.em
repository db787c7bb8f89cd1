zero = 0.0
puts 1.0 / zero
