#if 100/SIZE > 2
#endif
