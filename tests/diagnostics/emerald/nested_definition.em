def first
  puts 1

def second
  puts 2
end
