class Point
  @x = 0
end
p = Point.new(3)
