a = [1]
b = a.each { |x| puts x }
