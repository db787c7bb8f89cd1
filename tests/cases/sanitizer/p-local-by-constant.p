{ A local of an inner call is named by the address that it had in one run. }
ssp 5; mst 0; cup 0 outer; hlt;
outer: ssp 5; mst 1; cup 0 inner; retp;
inner: ssp 6; ldc 7;
sro 15;
retp;
