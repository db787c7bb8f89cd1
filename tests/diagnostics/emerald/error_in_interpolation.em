puts "#{1 +} apples"
