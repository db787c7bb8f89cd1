// un comentario; de C
lod 0,5;
ldc ‘a’;
ldc 'ñ';
{ uno { dos } }
stp;
{ sin cerrar
stp;
