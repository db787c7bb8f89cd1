# A Float has the same text in a string as when it is written, at the edges too.
huge = 3.0e38 * 10.0
tiny = 0.0000001
[0.0, 0.1, -2.5, 0.0078125, 0.0234375, 0.9999996, -tiny, 16777216.0, 1.0e20, 3.4028234e38, huge, -huge].each do |x|
  text = "#{x}"
  puts "#{x} #{text}\n"
end
