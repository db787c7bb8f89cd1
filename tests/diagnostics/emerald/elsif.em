n = 1
if n < 0
  puts "negative"
elsif n == 0
  puts "zero"
end
