{ What a half-working compiler made of this program, which should print 9 and 6:

    var x := 3, y
    function square(n)  var r := n * n;  return r
    function sum(n)     var total := 0;  while n > 0 do total +:= n; n -:= 1 end;  return total
    y := square(x);  print y;  print sum(x)                                                     }

        ssp 7;
        ldc 3; str 0 5;                                 { x := 3 }
        mst 0; lod 0 5; cup 1 square; str 0 6;          { y := square(x) }
        lod 0 6; out i; ldc 10; out c;                  { print y }
        mst 0; lod 0 5; cup 1 sum; out i; ldc 10; out c;
        hlt;

square: ssp 7;
        lod 0 5; lod 0 5; mul; str 0 6;                 { r := n * n }
        lod 0 6; str 0 0; retf;

sum:    ssp 7;
        ldc 0; str 1 6;                                 { total := 0 }
again:  lod 0 5; ldc 0; grt; fjp done;
        lod 0 6; lod 0 5; add; str 0 6;                 { total +:= n }
        lod 0 5; dec 1; str 0 5;
        ujp again;
done:   lod 0 6; str 0 0; retf;
