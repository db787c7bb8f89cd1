$total = 0
puts $totl
