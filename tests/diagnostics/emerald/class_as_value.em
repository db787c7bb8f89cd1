class Point
end
p = Point
q = Pont.new
