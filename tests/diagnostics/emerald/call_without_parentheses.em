def show(n)
  puts n
end
show 3
