def last(items)
  items[items.length]
end
puts last([1, 2, 3])
