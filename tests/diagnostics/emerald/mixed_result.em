def find(n)
  if n > 0 then n end
end
puts find(1)
