if 1 < 2
 puts "a"
else if 2 < 3
 puts "b"
end
