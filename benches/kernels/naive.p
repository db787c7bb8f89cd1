{ Fills an array, sorts it and searches it, as many times as the input says, and prints a checksum.
  Written in the style of a first compiler: every variable is in memory, reached through its address. }
\\ cell 5 is seed, and data has the 5000 after it
{0} ssp 5006;
{1} mst 0;
{2} cup 0 181;
{3} stp;

\\ random(limit)
{4} ssp 6;
\\ seed = (seed * 75 + 74) % 65537
{5} lda 1 5;
{6} lda 1 5;
{7} ind;
{8} ldc 75;
{9} mul;
{10} ldc 74;
{11} add;
{12} ldc 65537;
{13} mod;
{14} sto;
\\ return seed % limit
{15} lda 1 5;
{16} ind;
{17} lda 0 5;
{18} ind;
{19} mod;
{20} str 0 0;
{21} retf;

\\ swap(i, j)
{22} ssp 8;
\\ kept = data[i]
{23} lda 0 7;
{24} lda 1 6;
{25} lda 0 5;
{26} ind;
{27} chk 0 4999;
{28} ixa 1;
{29} ind;
{30} sto;
\\ data[i] = data[j]
{31} lda 1 6;
{32} lda 0 5;
{33} ind;
{34} chk 0 4999;
{35} ixa 1;
{36} lda 1 6;
{37} lda 0 6;
{38} ind;
{39} chk 0 4999;
{40} ixa 1;
{41} ind;
{42} sto;
\\ data[j] = kept
{43} lda 1 6;
{44} lda 0 6;
{45} ind;
{46} chk 0 4999;
{47} ixa 1;
{48} lda 0 7;
{49} ind;
{50} sto;
{51} retp;

\\ sort(low, high)
{52} ssp 10;
\\ if low < high
{53} lda 0 5;
{54} ind;
{55} lda 0 6;
{56} ind;
{57} les;
{58} fjp 132;
\\ pivot = data[high]
{59} lda 0 7;
{60} lda 1 6;
{61} lda 0 6;
{62} ind;
{63} chk 0 4999;
{64} ixa 1;
{65} ind;
{66} sto;
\\ edge = low
{67} lda 0 8;
{68} lda 0 5;
{69} ind;
{70} sto;
\\ i = low
{71} lda 0 9;
{72} lda 0 5;
{73} ind;
{74} sto;
\\ while i < high
{75} lda 0 9;
{76} ind;
{77} lda 0 6;
{78} ind;
{79} les;
{80} fjp 110;
\\ if data[i] < pivot
{81} lda 1 6;
{82} lda 0 9;
{83} ind;
{84} chk 0 4999;
{85} ixa 1;
{86} ind;
{87} lda 0 7;
{88} ind;
{89} les;
{90} fjp 103;
\\ swap(i, edge)
{91} mst 1;
{92} lda 0 9;
{93} ind;
{94} lda 0 8;
{95} ind;
{96} cup 2 22;
\\ edge = edge + 1
{97} lda 0 8;
{98} lda 0 8;
{99} ind;
{100} ldc 1;
{101} add;
{102} sto;
\\ i = i + 1
{103} lda 0 9;
{104} lda 0 9;
{105} ind;
{106} ldc 1;
{107} add;
{108} sto;
{109} ujp 75;
\\ swap(edge, high)
{110} mst 1;
{111} lda 0 8;
{112} ind;
{113} lda 0 6;
{114} ind;
{115} cup 2 22;
\\ sort(low, edge - 1)
{116} mst 1;
{117} lda 0 5;
{118} ind;
{119} lda 0 8;
{120} ind;
{121} ldc 1;
{122} sub;
{123} cup 2 52;
\\ sort(edge + 1, high)
{124} mst 1;
{125} lda 0 8;
{126} ind;
{127} ldc 1;
{128} add;
{129} lda 0 6;
{130} ind;
{131} cup 2 52;
{132} retp;

\\ rank(key)
{133} ssp 9;
\\ low = 0
{134} lda 0 6;
{135} ldc 0;
{136} sto;
\\ high = 5000
{137} lda 0 7;
{138} ldc 5000;
{139} sto;
\\ while low < high
{140} lda 0 6;
{141} ind;
{142} lda 0 7;
{143} ind;
{144} les;
{145} fjp 177;
\\ middle = (low + high) / 2
{146} lda 0 8;
{147} lda 0 6;
{148} ind;
{149} lda 0 7;
{150} ind;
{151} add;
{152} ldc 2;
{153} div;
{154} sto;
\\ if data[middle] < key
{155} lda 1 6;
{156} lda 0 8;
{157} ind;
{158} chk 0 4999;
{159} ixa 1;
{160} ind;
{161} lda 0 5;
{162} ind;
{163} les;
{164} fjp 172;
\\ low = middle + 1
{165} lda 0 6;
{166} lda 0 8;
{167} ind;
{168} ldc 1;
{169} add;
{170} sto;
{171} ujp 176;
\\ else
\\ high = middle
{172} lda 0 7;
{173} lda 0 8;
{174} ind;
{175} sto;
{176} ujp 140;
\\ return low
{177} lda 0 6;
{178} ind;
{179} str 0 0;
{180} retf;

\\ main()
{181} ssp 8;
\\ rounds = read()
{182} lda 0 5;
{183} in i;
{184} sto;
\\ seed = 1
{185} lda 1 5;
{186} ldc 1;
{187} sto;
\\ total = 0
{188} lda 0 6;
{189} ldc 0;
{190} sto;
\\ while rounds > 0
{191} lda 0 5;
{192} ind;
{193} ldc 0;
{194} grt;
{195} fjp 267;
\\ i = 0
{196} lda 0 7;
{197} ldc 0;
{198} sto;
\\ while i < 5000
{199} lda 0 7;
{200} ind;
{201} ldc 5000;
{202} les;
{203} fjp 220;
\\ data[i] = random(50000)
{204} lda 1 6;
{205} lda 0 7;
{206} ind;
{207} chk 0 4999;
{208} ixa 1;
{209} mst 1;
{210} ldc 50000;
{211} cup 1 4;
{212} sto;
\\ i = i + 1
{213} lda 0 7;
{214} lda 0 7;
{215} ind;
{216} ldc 1;
{217} add;
{218} sto;
{219} ujp 199;
\\ sort(0, 4999)
{220} mst 1;
{221} ldc 0;
{222} ldc 4999;
{223} cup 2 52;
\\ i = 0
{224} lda 0 7;
{225} ldc 0;
{226} sto;
\\ while i < 5000
{227} lda 0 7;
{228} ind;
{229} ldc 5000;
{230} les;
{231} fjp 260;
\\ total = (total * 31 + rank(random(50000)) + data[i]) % 1000003
{232} lda 0 6;
{233} lda 0 6;
{234} ind;
{235} ldc 31;
{236} mul;
{237} mst 1;
{238} mst 1;
{239} ldc 50000;
{240} cup 1 4;
{241} cup 1 133;
{242} add;
{243} lda 1 6;
{244} lda 0 7;
{245} ind;
{246} chk 0 4999;
{247} ixa 1;
{248} ind;
{249} add;
{250} ldc 1000003;
{251} mod;
{252} sto;
\\ i = i + 1
{253} lda 0 7;
{254} lda 0 7;
{255} ind;
{256} ldc 1;
{257} add;
{258} sto;
{259} ujp 227;
\\ rounds = rounds - 1
{260} lda 0 5;
{261} lda 0 5;
{262} ind;
{263} ldc 1;
{264} sub;
{265} sto;
{266} ujp 191;
\\ write(total)
{267} lda 0 6;
{268} ind;
{269} out i;
{270} ldc 10;
{271} out c;
{272} retp;
