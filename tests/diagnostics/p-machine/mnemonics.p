{0} lte;
{1} ldc5;
{2} addi;
{3} mvos 2;
{4} ADD I;
5 sub;
bucle ldc 1;
add i ; suma los dos
