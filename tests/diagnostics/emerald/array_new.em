a = Array.new(10)
