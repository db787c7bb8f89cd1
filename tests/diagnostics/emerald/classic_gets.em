puts "Name? "
name = gets
puts name
