def stop(why)
  puts why
  exit
end
def checked(n)
  if n < 0 then stop("negative\n") else n end
end
def mixed(n)
  if n > 0 then 1 else 'a' end
end
def passes_mixed_on
  mixed(1)
end
def never_called(x)
  x + 1.5 + 'c' + $nowhere
end
passes_mixed_on
puts "#{checked(2) + 1}\n"
puts "[#{stop(1)}]"
