/* Prints the plain decoder's verdict on each file named. */
#include "verdicts.h"

int main(int argc, char **argv)
{
    return argc > 0 ? print_verdicts(argv + 1, plain_decode) : 2;
}
