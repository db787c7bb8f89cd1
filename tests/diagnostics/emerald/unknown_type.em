$count = $count + 1
