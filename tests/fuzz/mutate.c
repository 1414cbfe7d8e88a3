/* mutate TARGET ROUNDS SEED...: runs a target on its seeds, then on that many mutants of them. The
 * mutants are the same on every run. Prints how many were read. After a crash, the file "mutant"
 * holds the input. */
#include "libdmm/base/buffer.h"
#include "libdmm/base/random.h"
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { LONGEST = 8192, LONGEST_PIECE = 24, MOST_CHANGES = 3 };

typedef struct sample {
    uint8_t bytes[LONGEST];
    uint32_t size;
} sample;

static const char *const numbers[] = {
    "0",    "-1",   "256",   "1048577", "2147483647", "4294967296", "18446744073709551615",
    "1e15", "1e59", "1e308", "-1e308",  "1e-320",     "nan",        "inf"};
/* As integers and as floats. */
static const uint32_t words[] = {0,          1,          0x100,      0xffff,     0x100000,
                                 0x7f7fffff, 0x7f800000, 0x7fffffff, 0x80000000, 0xffffffff};

static void splice(sample *self, uint32_t at, uint32_t removed, const void *bytes, uint32_t added)
{
    removed = DMM_MIN(removed, self->size - at);
    if (self->size - removed + added <= LONGEST) {
        memmove(self->bytes + at + added, self->bytes + at + removed, self->size - at - removed);
        memcpy(self->bytes + at, bytes, added);
        self->size += added - removed;
    }
}

static bool is_digit(uint8_t byte)
{
    return byte >= '0' && byte <= '9';
}

static void replace_next_number(sample *self, uint32_t at, const char *number)
{
    while (at < self->size && !is_digit(self->bytes[at])) {
        at++;
    }
    uint32_t end = at;
    while (end < self->size && (is_digit(self->bytes[end]) || self->bytes[end] == '.')) {
        end++;
    }
    splice(self, at, end - at, number, (uint32_t)strlen(number));
}

static void change(sample *self, const sample *seed, dmm_random *random)
{
    enum { FLIP, BYTE, WORD, NUMBER, REMOVE, INSERT, CUT, KINDS };
    const uint32_t at = dmm_random_below(random, self->size);
    const uint32_t length = 1 + dmm_random_below(random, LONGEST_PIECE);
    const uint32_t from = dmm_random_below(random, seed->size);
    const uint32_t word = words[dmm_random_below(random, DMM_COUNT_OF(words))];
    const uint8_t little[] = {word & 0xff, word >> 8 & 0xff, word >> 16 & 0xff,
                              (uint8_t)(word >> 24)};
    switch (dmm_random_below(random, KINDS)) {
    case FLIP:
        self->bytes[at] ^= (uint8_t)(1U << length % 8);
        break;
    case BYTE:
        self->bytes[at] = (uint8_t)dmm_random_next(random);
        break;
    case WORD:
        splice(self, at & ~3U, sizeof little, little, sizeof little);
        break;
    case NUMBER:
        replace_next_number(self, at, numbers[dmm_random_below(random, DMM_COUNT_OF(numbers))]);
        break;
    case REMOVE:
        splice(self, at, length, "", 0);
        break;
    case INSERT:
        splice(self, at, 0, seed->bytes + from, DMM_MIN(length, seed->size - from));
        break;
    default:
        self->size = DMM_MAX(at, from % (self->size + 1));
    }
}

static void load(const char *path, sample *self)
{
    FILE *file = fopen(path, "rb");
    fuzz_require(NULL, file != NULL, "the seed exists");
    self->size = (uint32_t)fread(self->bytes, 1, LONGEST, file);
    fuzz_require(NULL, fclose(file) == 0 && self->size < LONGEST, "the seed is short");
}

static bool run(const char *target, const sample *self)
{
    fuzz_write_file("mutant", self->bytes, self->size);
    uint8_t *exact = fuzz_exact_copy(self->bytes, self->size);
    const bool read = fuzz_target(target, exact, self->size);
    free(exact);
    return read;
}

int main(int argc, char **argv)
{
    enum { TARGET = 1, ROUNDS, FIRST_SEED };
    fuzz_require(NULL, argc > FIRST_SEED, "the arguments are TARGET ROUNDS SEED...");
    const long rounds = strtol(argv[ROUNDS], NULL, 10) / (argc - FIRST_SEED);
    dmm_random random = {1};
    long read = 0;
    sample seed = {0};
    for (int i = FIRST_SEED; i < argc; i++) {
        load(argv[i], &seed);
        if (!run(argv[TARGET], &seed)) {
            (void)fprintf(stderr, "%s is refused\n", argv[i]);
            return EXIT_FAILURE;
        }
        for (long round = 0; round < rounds; round++) {
            sample mutant = seed;
            for (long count = 0; count <= round % MOST_CHANGES; count++) {
                change(&mutant, &seed, &random);
            }
            read += run(argv[TARGET], &mutant);
        }
    }
    printf("%ld of %ld\n", read, rounds * (argc - FIRST_SEED));
    return EXIT_SUCCESS;
}
