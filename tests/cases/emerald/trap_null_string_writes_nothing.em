if false then s = "a" end
puts "text #{s}"
