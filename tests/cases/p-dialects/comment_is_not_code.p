ldc i 7
;neg i
out i
hlt
