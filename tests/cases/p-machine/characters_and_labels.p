{ Constants that look like punctuation, and labels that look like suffixes or mnemonics. }
      ldc '{'; out c; ldc ';'; out c; ldc '\'; out c; ldc '''; out c; ldc ' '; out c; ldc '}'; out c;
      ldc a c; out a;                 \\ the suffix `a`, then the label `c`
c:    ldc b t; out b;
      ujp add;
      hlt;
add:  ldc '\n'; OUT c; Stp
