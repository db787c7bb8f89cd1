def noisy
  puts "evaluated\n"
  1
end
a = [1]
a[1] = noisy
