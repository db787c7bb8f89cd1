#if 1
#endif
#else
