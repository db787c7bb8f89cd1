def half(x)
  x / 2
end
def quarter(x)
  half(half(x))
end
puts quarter(8)
puts quarter(8.0)
