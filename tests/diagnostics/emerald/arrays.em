grid = [[1], [2]]
mixed = [1, 2.0]
a = [1, 2]
puts a
a.length = 3
puts a.size
n = 3
n.each { |x| puts x }
puts n[0]
