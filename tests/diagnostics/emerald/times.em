3.times do |i|
 puts i
end
