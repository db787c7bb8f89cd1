def sum(items)
  total = 0
  items.each { |x| total = total + x }
  total
end
def juggle(depth, seed)
  if depth > 0
    size = seed - seed / 900 * 900
    a = Array.new(size, 1)
    b = Array.new(1000 - size, 1)
    a = Array.new(size + 300, 2)
    juggle(depth - 1, size * 37 + 11)
    b = Array.new(size, 3)
    juggle(depth - 1, size * 53 + 5)
    if sum(a) + sum(b) != 5 * size + 600 then puts "damaged " end
  end
end
juggle(6, 123)
puts "done\n"
