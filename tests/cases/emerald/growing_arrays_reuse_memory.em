n = 1
while n < 6000 do
  a = Array.new(n, n)
  n = n + 7
end
puts "#{a.length} #{a[a.length - 1]}\n"
