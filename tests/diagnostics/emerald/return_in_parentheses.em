def twice(n)
  return (n * 2)
end
puts twice(2)
