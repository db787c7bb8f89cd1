def unused
  x = x + 1
end
