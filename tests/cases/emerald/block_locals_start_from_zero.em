x = 9
[1, 2, 3].each do |x|
  if x == 2 then seen = 5 end
  puts "#{seen}"
  x = 0
end
items = [1, 2, 3]
items.each { |item| items[2] = 7; puts item }
Array.new(0, 1).each { |item| puts "never" }
puts " #{x}\n"
