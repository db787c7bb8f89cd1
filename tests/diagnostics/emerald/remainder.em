puts 7 % 2
