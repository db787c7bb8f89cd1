def greeting
  "hi"
end
first = greeting
first[0] = 'H'
puts "#{first} #{greeting}\n"
built = "#{-2147483648}|#{0}|#{-1.5}|#{'c'}|#{true}|#{nil}|#{ first }"
copy = "#{first}"
copy[1] = 'o'
empty = ""
puts "#{built} #{built.length} #{empty.length} #{first} #{copy}\n"
