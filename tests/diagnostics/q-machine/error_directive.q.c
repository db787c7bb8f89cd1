#ifndef SIZE
#error SIZE is needed
#endif
