def depth(n)
  if n == 0 then 0 else depth(n - 1) + 1 end
end
puts "#{depth(100000)}\n"
