{ Bug: add has one operand, so it takes the variable in cell 5. }
    ssp 6; ldc 4; sro 5;
    ldc 1;
    add;
    out i; hlt;
