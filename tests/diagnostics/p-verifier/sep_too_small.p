{ Bug: the expression needs three cells. }
    ssp 5; sep 2;
    ldc 1;
    ldc 2;
    ldc 3;
    mul; add; out i; hlt;
