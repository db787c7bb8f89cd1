def size(text)
  text.length
end
puts "#{size("abc")}"
