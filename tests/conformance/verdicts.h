/* The command line that both decoders have. */
#ifndef DMM_TESTS_VERDICTS_H
#define DMM_TESTS_VERDICTS_H

#include "plain/plain.h"

/* Returns an allocation of the file's exact size, or exits. */
uint8_t *read_whole_file(const char *path, size_t *size);

/* Prints each file's name, verdict and reason, parted by tabs. Returns main's exit status. */
int print_verdicts(char **paths, plain_verdict (*decode)(const uint8_t *, size_t));

#endif
