{1} ldc false;
{2} fjp 3;
{3} stp;
