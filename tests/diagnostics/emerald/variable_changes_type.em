sum = 0
sum = 0.5
