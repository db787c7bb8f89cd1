# Each callee drops the last named reference to an array that its caller is still using.
def replace(n)
  $a = [n, n, n]
  filler = [7, 7, 7]
  1
end
def first_after_replacing(items)
  replace(0)
  items[0]
end
$a = [1, 2, 3]
puts "#{first_after_replacing($a)} "
$a = [4, 5, 6]
puts "#{$a[replace(0)]} "
$a = [4, 5, 6]
$a[1] = replace(9)
puts "#{$a[1]} "
$a = [1, 2, 3]
$a.each { |x| replace(0); puts x }
b = [4, 5, 6]
b.each { |x| b = [0]; c = [8, 8, 8]; puts x }
puts "\n"
