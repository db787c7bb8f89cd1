BEGIN
L 0:	R1==3;
	R1="hola";
	R1=(int)RR0;
	R1=*R7;
END
