class Box
  @value = 1
end
def open
  $box.value
end
puts open
$box = Box.new
