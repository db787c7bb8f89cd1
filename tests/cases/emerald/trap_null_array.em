if false then a = [1] end
b = a
puts "before\n"
puts b.length
