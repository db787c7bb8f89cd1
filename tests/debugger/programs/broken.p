ldc 1; ad;
