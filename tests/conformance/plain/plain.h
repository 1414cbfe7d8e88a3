/* A second decoder for .dmm, written from spec/ alone. It follows the specification's order and
 * names, keeps everything in dense arrays, and shares no code or header with libdmm. */
#ifndef PLAIN_H
#define PLAIN_H

#include <stddef.h>
#include <stdint.h>

typedef struct {
    char text[17];      /* the content hash of README.md, or the error's name */
    const char *reason; /* the rule that was broken, or "" */
} plain_verdict;

plain_verdict plain_decode(const uint8_t *bytes, size_t size);

#endif
