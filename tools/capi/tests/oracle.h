// The bits, the naive answers and the checks of answers.c, for the other tests.

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wreturn-type" // only `main` may leave out its return
#define main released_main
#include "answers.c"
#undef main
#pragma GCC diagnostic pop
