{ Puts eight queens on a board so that none attacks another, and draws the first way found.

  It shows arrays and static links. In Pascal it would be:

    var column: array [0..7] of integer;
    function place(row): boolean;
        var try;
        function safe: boolean;    (nested, so it sees row and try)

  Inside safe, `lod 0` reaches its own variables, `lod 1` those of place, and `lda 2`
  the main program's array. }

        ssp 15;                 \\ cells 5 to 12: column, 13: row, 14: square
        mst 0; ldc 0; cup 1 place;
        fjp end;

        ldc 0; sro 13;
line:   ldc 0; sro 14;
square: ldc 5; ldo 13; chk 0 7; ixa 1; ind;
        ldo 14; equ; fjp empty;
        ldc 'Q'; ujp draw;
empty:  ldc '.';
draw:   out c;
        ldo 14; inc 1; dpl; sro 14;
        ldc 8; equ; fjp square;
        ldc '\n'; out c;
        ldo 13; inc 1; dpl; sro 13;
        ldc 8; equ; fjp line;
end:    stp;

{ place(row): whether the rows from this one on can each be given a queen }
place:  ssp 7;                  \\ cell 5: row, 6: try
        ldc true; str 0 0;
        lod 0 5; ldc 8; les; fjp placed;
        ldc 0; str 0 6;
attempt:
        mst 0; cup 0 safe;      \\ safe is declared in place itself
        fjp retry;
        lda 1 5; lod 0 5; chk 0 7; ixa 1;
        lod 0 6; sto;           \\ column[row] := try
        mst 1; lod 0 5; inc 1; cup 1 place;
        not; fjp placed;
retry:  lod 0 6; inc 1; dpl; str 0 6;
        ldc 8; equ; fjp attempt;
        ldc false; str 0 0;
placed: retf;

{ safe: whether no queen above attacks the square (row, try) }
safe:   ssp 8;                  \\ cell 5: above, 6: columns apart, 7: rows apart
        ldc true; str 0 0;
        ldc 0; str 0 5;
each:   lod 0 5; lod 1 5; les; fjp checked;
        lda 2 5; lod 0 5; ixa 1; ind;
        lod 1 6; sub; str 0 6;
        lod 1 5; lod 0 5; sub; str 0 7;
        lod 0 5; inc 1; str 0 5;
        lod 0 6; ldc 0; equ;
        lod 0 6; lod 0 7; equ; or;
        lod 0 6; neg; lod 0 7; equ; or;
        fjp each;
        ldc false; str 0 0;
checked:
        retf;
