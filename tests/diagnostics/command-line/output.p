again: ldc 'y';
out c;
ujp again;
