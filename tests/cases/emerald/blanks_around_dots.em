# Blanks may stand around the dot of a field, and before that of `new`.
class Point
  @x = 4
end
p = Point .new
a = Array .new(2, 0)
puts "#{p . x} #{a. length}\n"
