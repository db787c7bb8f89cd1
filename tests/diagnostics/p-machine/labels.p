again: ldc True;
fjp agian;
again: ujp fin;
año: stp;
