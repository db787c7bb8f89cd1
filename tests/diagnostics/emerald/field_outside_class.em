@count = 0
