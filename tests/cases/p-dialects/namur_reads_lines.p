read
prin
read
prin
stp
