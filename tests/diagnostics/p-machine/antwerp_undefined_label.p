ldc i 1
out i
ujp done
hlt
