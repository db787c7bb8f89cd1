ldc 6;
inc 1;
;neg;
; the result
out i
; hlt;
