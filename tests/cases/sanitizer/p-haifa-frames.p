ssp 7
lda 0 5
print
lda 0 6
ind
fjp end
end:
stp
