# Takeuchi's function: recursion with three arguments.
def tak(x, y, z)
  if y < x
    tak(tak(x - 1, y, z), tak(y - 1, z, x), tak(z - 1, x, y))
  else
    z
  end
end

x = geti
y = geti
z = geti
puts "#{tak(x, y, z)}\n"
