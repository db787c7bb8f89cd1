# Far more is allocated than the machine holds, by every route that a reference can take.
class Pair
  @left = 1
  @right = 2.5
end
def fresh(n)
  Array.new(50, n)
end
def swap_for_another(items)
  items = fresh(items[0])
end
def either(flag)
  r = fresh(1)
  if flag then r = fresh(2) end
end
total = 0
i = 0
while i < 3000 and fresh(i).length > 0 do
  kept = swap_for_another(fresh(1))
  kept = kept
  fresh(0)
  either(true)
  total = total + kept[0] + either(i < 5)[1] + (fresh(1) or fresh(2))[0] + (fresh(1) and [2])[0]
  [1].each { |x| inner = fresh(x); pair = Pair.new; total = total + pair.left }
  if fresh(0) then total = total + "n#{i}".length end
  i = i + 1
end
puts "#{total}\n"
