// Fills an array, sorts it and searches it, as many times as the input says, and prints a checksum.
// Written in the style of a first compiler: every variable is in memory, and so is every partial result.
#include "Q.h"
BEGIN
STAT(0)
	STR(0x11ffc,"%d\n");
	MEM(0x11ff8,4);	// seed
	MEM(0xd1d8,20000);	// data
CODE(0)
L 0:
	R7=R7-8;
	P(R7+4)=R6;
	P(R7)=__fin;
	GT(5);

// random(limit)
L 1:
	R6=R7;
	R7=R7-12;
	// seed = (seed * 75 + 74) % 65537
	R1=I(0x11ff8);
	R2=75;
	R1=R1*R2;
	I(R6-4)=R1;
	R1=I(R6-4);
	R2=74;
	R1=R1+R2;
	I(R6-8)=R1;
	R1=I(R6-8);
	R2=65537;
	R1=R1%R2;
	I(R6-12)=R1;
	R1=I(R6-12);
	I(0x11ff8)=R1;
	// return seed % limit
	R1=I(0x11ff8);
	R2=I(R6+8);
	R1=R1%R2;
	I(R6-4)=R1;
	R0=I(R6-4);
	R7=R6;
	R6=P(R7+4);
	R5=P(R7);
	GT(R5);

// swap(i, j)
L 2:
	R6=R7;
	R7=R7-8;
	// kept = data[i]
	R2=I(R6+8);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-8)=R1;
	R1=I(R6-8);
	I(R6-4)=R1;
	// data[i] = data[j]
	R2=I(R6+12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-8)=R1;
	R2=I(R6+8);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R6-8);
	I(R2)=R1;
	// data[j] = kept
	R2=I(R6+12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R6-4);
	I(R2)=R1;
	R7=R6;
	R6=P(R7+4);
	R5=P(R7);
	GT(R5);

// sort(low, high)
L 3:
	R6=R7;
	R7=R7-20;
	// if low < high
	R1=I(R6+8);
	R2=I(R6+12);
	R1=R1<R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(11);
	// pivot = data[high]
	R2=I(R6+12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-4)=R1;
	// edge = low
	R1=I(R6+8);
	I(R6-8)=R1;
	// i = low
	R1=I(R6+8);
	I(R6-12)=R1;
	// while i < high
L 13:
	R1=I(R6-12);
	R2=I(R6+12);
	R1=R1<R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(14);
	// if data[i] < pivot
	R2=I(R6-12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-16)=R1;
	R1=I(R6-16);
	R2=I(R6-4);
	R1=R1<R2;
	I(R6-20)=R1;
	R1=I(R6-20);
	IF (!R1) GT(15);
	// swap(i, edge)
	R7=R7-16;
	R1=I(R6-12);
	I(R7+8)=R1;
	R1=I(R6-8);
	I(R7+12)=R1;
	P(R7+4)=R6;
	P(R7)=17;
	GT(2);
L 17:
	R7=R7+16;
	// edge = edge + 1
	R1=I(R6-8);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-8)=R1;
L 15:
	// i = i + 1
	R1=I(R6-12);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-12)=R1;
	GT(13);
L 14:
	// swap(edge, high)
	R7=R7-16;
	R1=I(R6-8);
	I(R7+8)=R1;
	R1=I(R6+12);
	I(R7+12)=R1;
	P(R7+4)=R6;
	P(R7)=18;
	GT(2);
L 18:
	R7=R7+16;
	// sort(low, edge - 1)
	R1=I(R6-8);
	R2=1;
	R1=R1-R2;
	I(R6-16)=R1;
	R7=R7-16;
	R1=I(R6+8);
	I(R7+8)=R1;
	R1=I(R6-16);
	I(R7+12)=R1;
	P(R7+4)=R6;
	P(R7)=19;
	GT(3);
L 19:
	R7=R7+16;
	// sort(edge + 1, high)
	R1=I(R6-8);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R7=R7-16;
	R1=I(R6-16);
	I(R7+8)=R1;
	R1=I(R6+12);
	I(R7+12)=R1;
	P(R7+4)=R6;
	P(R7)=20;
	GT(3);
L 20:
	R7=R7+16;
L 11:
	R7=R6;
	R6=P(R7+4);
	R5=P(R7);
	GT(R5);

// rank(key)
L 4:
	R6=R7;
	R7=R7-20;
	// low = 0
	R1=0;
	I(R6-4)=R1;
	// high = 5000
	R1=5000;
	I(R6-8)=R1;
	// while low < high
L 21:
	R1=I(R6-4);
	R2=I(R6-8);
	R1=R1<R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(22);
	// middle = (low + high) / 2
	R1=I(R6-4);
	R2=I(R6-8);
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	R2=2;
	R1=R1/R2;
	I(R6-20)=R1;
	R1=I(R6-20);
	I(R6-12)=R1;
	// if data[middle] < key
	R2=I(R6-12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-16)=R1;
	R1=I(R6-16);
	R2=I(R6+8);
	R1=R1<R2;
	I(R6-20)=R1;
	R1=I(R6-20);
	IF (!R1) GT(23);
	// low = middle + 1
	R1=I(R6-12);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-4)=R1;
	GT(24);
	// else
L 23:
	// high = middle
	R1=I(R6-12);
	I(R6-8)=R1;
L 24:
	GT(21);
L 22:
	// return low
	R0=I(R6-4);
	R7=R6;
	R6=P(R7+4);
	R5=P(R7);
	GT(R5);

// main()
L 5:
	R6=R7;
	R7=R7-40;
	// rounds = read()
	R7=R7-12;
	P(R7)=25;
	U(R7+4)='I';
	GT(get_);
L 25:
	R1=I(R7+5);
	R7=R7+12;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-4)=R1;
	// seed = 1
	R1=1;
	I(0x11ff8)=R1;
	// total = 0
	R1=0;
	I(R6-8)=R1;
	// while rounds > 0
L 26:
	R1=I(R6-4);
	R2=0;
	R1=R1>R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(27);
	// i = 0
	R1=0;
	I(R6-12)=R1;
	// while i < 5000
L 28:
	R1=I(R6-12);
	R2=5000;
	R1=R1<R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(29);
	// data[i] = random(50000)
	R7=R7-12;
	R1=50000;
	I(R7+8)=R1;
	P(R7+4)=R6;
	P(R7)=30;
	GT(1);
L 30:
	R7=R7+12;
	I(R6-16)=R0;
	R2=I(R6-12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R6-16);
	I(R2)=R1;
	// i = i + 1
	R1=I(R6-12);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-12)=R1;
	GT(28);
L 29:
	// sort(0, 4999)
	R7=R7-16;
	R1=0;
	I(R7+8)=R1;
	R1=4999;
	I(R7+12)=R1;
	P(R7+4)=R6;
	P(R7)=31;
	GT(3);
L 31:
	R7=R7+16;
	// i = 0
	R1=0;
	I(R6-12)=R1;
	// while i < 5000
L 32:
	R1=I(R6-12);
	R2=5000;
	R1=R1<R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	IF (!R1) GT(33);
	// total = (total * 31 + rank(random(50000)) + data[i]) % 1000003
	R1=I(R6-8);
	R2=31;
	R1=R1*R2;
	I(R6-16)=R1;
	R7=R7-12;
	R1=50000;
	I(R7+8)=R1;
	P(R7+4)=R6;
	P(R7)=34;
	GT(1);
L 34:
	R7=R7+12;
	I(R6-20)=R0;
	R7=R7-12;
	R1=I(R6-20);
	I(R7+8)=R1;
	P(R7+4)=R6;
	P(R7)=35;
	GT(4);
L 35:
	R7=R7+12;
	I(R6-24)=R0;
	R1=I(R6-16);
	R2=I(R6-24);
	R1=R1+R2;
	I(R6-28)=R1;
	R2=I(R6-12);
	IF (R2<0) GT(__abo);
	IF (R2>=5000) GT(__abo);
	R2=R2*4;
	R2=R2+0xd1d8;
	R1=I(R2);
	I(R6-32)=R1;
	R1=I(R6-28);
	R2=I(R6-32);
	R1=R1+R2;
	I(R6-36)=R1;
	R1=I(R6-36);
	R2=1000003;
	R1=R1%R2;
	I(R6-40)=R1;
	R1=I(R6-40);
	I(R6-8)=R1;
	// i = i + 1
	R1=I(R6-12);
	R2=1;
	R1=R1+R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-12)=R1;
	GT(32);
L 33:
	// rounds = rounds - 1
	R1=I(R6-4);
	R2=1;
	R1=R1-R2;
	I(R6-16)=R1;
	R1=I(R6-16);
	I(R6-4)=R1;
	GT(26);
L 27:
	// write(total)
	R1=0x11ffc;
	R2=I(R6-8);
	R0=36;
	GT(putf_);
L 36:
	R7=R6;
	R6=P(R7+4);
	R5=P(R7);
	GT(R5);
END
