def say(n)
  puts n
  n
end
def bump
  $n = $n + 1
end
def shout(text)
  text[0] = 'J'
  '!'
end
a = [say(1), say(0)]
a[say(1)] = say(5)
b = Array.new(say(2), say(3))
$n = 0
a[$n] = bump
puts " #{a[0]} #{a[1]} #{$n + bump + $n} #{$n}#{bump}\n"
word = "hello"
puts "#{word} #{shout(word)} #{word}\n"
