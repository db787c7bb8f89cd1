a = 1 + 1.0
b = a * 2
c = [1, 'x']
puts [1, 2]
d = 1 < 2 < 3
e = -'a'
f = 1 < 2 and 3
