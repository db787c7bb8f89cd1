{ Reads fractions and prints each in its lowest terms, until a denominator is 0.

  It shows a whole function call. The caller starts a frame with mst, pushes the
  arguments and jumps with cup. The function finds them from cell 5 of its frame on,
  and leaves its result in cell 0, which retf puts on top of the caller's stack. }

        ssp 8;                  \\ cell 5: numerator, 6: denominator, 7: their divisor
next:   in i; sro 5;
        in i; sro 6;
        ldo 6; ldc 0; neq; fjp done;

        mst 0; ldo 5; ldo 6; cup 2 gcd;
        sro 7;

        ldo 5; ldo 7; div; out i;
        ldc '/'; out c;
        ldo 6; ldo 7; div; out i;
        ldc '\n'; out c;
        ujp next;
done:   stp;

{ gcd(a, b) = if b = 0 then a else gcd(b, a mod b) }
gcd:    ssp 7;                  \\ cell 5: a, 6: b
        lod 0 6; ldc 0; equ; fjp deeper;
        lod 0 5; str 0 0;
        retf;
deeper: mst 1;                  \\ gcd is declared one level out from its own body
        lod 0 6;
        lod 0 5; lod 0 6; mod;
        cup 2 gcd;
        str 0 0;
        retf;
