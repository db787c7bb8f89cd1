scale = 3
def grow(n)
  n * scale
end
[1].each { |x| last = x }
puts last
puts scal
