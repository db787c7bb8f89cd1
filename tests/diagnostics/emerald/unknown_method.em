def square(n)
  n * n
end
puts sqare(2)
puts square(2, 3)
