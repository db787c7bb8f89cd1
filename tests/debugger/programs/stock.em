class Item
  @count = 0
  @price = 0.5
end

$sold = 0

def sell(item, amounts)
  amounts.each { |amount| item.count = item.count - amount }
  $sold = $sold + 1
end

name = "pear"
pears = Item.new
pears.count = 10
amounts = [1, 2, 3]
sell(pears, amounts)
name[0] = 'b'
puts "#{name} #{pears.count}\n"
