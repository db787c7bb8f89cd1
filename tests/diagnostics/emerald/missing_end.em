def show(n)
  if n > 0
    puts n
end
show(1)
