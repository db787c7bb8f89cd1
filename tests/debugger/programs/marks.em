def median(values)
  i = 1
  while i < values.length do
    j = i
    while j > 0 and values[j - 1] > values[j] do
      kept = values[j]
      values[j] = values[j - 1]
      values[j - 1] = kept
      j = j - 1
    end
    i = i + 1
  end
  values[values.length / 2]
end

marks = [7, 9, 4, 8, 5]
puts "median: #{median(marks)}\n"
puts "first exam: #{marks[0]}\n"
