def total
  1
end
total = 2
