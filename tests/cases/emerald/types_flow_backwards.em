# Each global is read above the assignment that gives it a type.
i = 0
while i < 3 do
  $a = $b
  $b = half($c)
  $c = 5.0
  i = i + 1
end
def half(x)
  x / 2.0
end
def depth(n)
  if n > 0
    below = depth(n - 1)
    below + 1
  else
    0
  end
end
puts "#{$a} #{depth(4)} #{Later}\n"
Later = 3
