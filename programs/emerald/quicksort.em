# Hoare's quicksort. One definition sorts Integers, Floats and the Chars of a string, because a
# method is compiled once for each kind of argument that it is given.
def swap(items, i, j)
  kept = items[i]
  items[i] = items[j]
  items[j] = kept
end

def sort_between(items, low, high)
  if low < high
    pivot = items[(low + high) / 2]
    i = low
    j = high
    while i <= j do
      while items[i] < pivot do i = i + 1 end
      while items[j] > pivot do j = j - 1 end
      if i <= j
        swap(items, i, j)
        i = i + 1
        j = j - 1
      end
    end
    sort_between(items, low, j)
    sort_between(items, i, high)
  end
end

def show_sorted(items)
  sort_between(items, 0, items.length - 1)
  items.each { |item| puts "#{item} " }
  puts "\n"
end

show_sorted([31, -4, 15, 9, 26, 5, 3, 5])
show_sorted([2.5, 0.125, -1.0, 1.75])
show_sorted("emerald")
