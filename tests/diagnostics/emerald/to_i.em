x = gets.to_i
