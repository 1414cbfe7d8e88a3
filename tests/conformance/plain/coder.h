/* spec/coder.md. C reserves two of its names: unsigned() is natural(), signed() is integer(). */
#ifndef PLAIN_CODER_H
#define PLAIN_CODER_H

#include "support.h"

typedef struct {
    string bytes;
    size_t read;
    uint32_t range, code;
} stream;

typedef struct {
    int lean, seen;
} bit_model;

typedef struct {
    bit_model longer[24], second[24];
} integer_model;

typedef struct {
    int weight, rate;
} slot;

typedef struct {
    int bits;
    slot *slots;
} mixer;

typedef struct {
    bit_model framed;
    integer_model size;
    mixer mixer;
    buffer history;
    size_t recent[4096];
    bool primed;
} bytes_model;

stream start_stream(string bytes);
void end_stream(const stream *s);
bool fixed(stream *s, int p);
uint64_t raw(stream *s, int n);
int64_t below(stream *s, int64_t n);

bit_model prior(int k);
bool bit(stream *s, bit_model *m);
int tree(stream *s, bit_model *m, int n);
uint64_t natural(stream *s, integer_model *m);
int64_t integer(stream *s, integer_model *m);

/* A context is any integer, and counts modulo 2^32. */
#define CONTEXTS(...) (const int64_t[]){__VA_ARGS__}, COUNT(((const int64_t[]){__VA_ARGS__}))

mixer new_mixer(int bits);
int64_t hash(int64_t a, int64_t b);
bool mixed(stream *s, mixer *m, int question, const int64_t *contexts, int n);
int span(stream *s, mixer *m, int n, int64_t a, int64_t b, int64_t c, int64_t d);

/* The primer may be NULL. */
string bytes(stream *s, bytes_model *m, const char *primer);

#endif
