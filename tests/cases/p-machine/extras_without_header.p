ldc 1;
sys put_int;
conv i r;
hlt;
