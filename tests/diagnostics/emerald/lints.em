unused = 1
exit
puts "never"
