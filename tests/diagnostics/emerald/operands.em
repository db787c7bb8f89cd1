puts 3 * 1.5
puts "a" + "b"
puts gets == "yes"
puts 1 < 2 < 3
