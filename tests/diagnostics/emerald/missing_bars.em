[1, 2].each do
  puts 1
end
