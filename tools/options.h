/* Command-line options, and parsers for their values. */
#ifndef DMM_TOOLS_OPTIONS_H
#define DMM_TOOLS_OPTIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct option option;

/* Stores the value in self->target, or calls reject_value(). */
typedef void parse_fn(const option *self, const char *text);

struct option {
    const char *name;  /* without the dashes */
    const char *value; /* its placeholder in the help; NULL for a flag */
    const char *help;
    parse_fn *parse; /* NULL for a flag */
    void *target;    /* a flag's is a bool */
    bool *given;     /* if not NULL, set when the option appears */
    char letter;
};

parse_fn parse_text;     /* const char * */
parse_fn parse_choice;   /* int or an enum: the word's index in a value such as "grow|shrink" */
parse_fn parse_number;   /* double: finite */
parse_fn parse_positive; /* double: above zero */
parse_fn parse_u64;      /* uint64_t */
parse_fn parse_count;    /* uint32_t: from 1 */
parse_fn parse_counts;   /* uint32_t[], from 1: as many as a value such as "X,Y,Z" has parts */
parse_fn parse_indices;  /* the same, from 0 */
parse_fn parse_bytes;    /* uint64_t: 512M, 4G and the like */

/* Exits with "--name takes <wanted>, not '<text>'". */
_Noreturn void reject_value(const option *self, const char *text, const char *wanted);

/* Applies the options among the words, and leaves the other words at the front. Each list ends
 * with {0}, and an earlier list hides a later one. Returns the number of words left. */
size_t parse_options(const option *const *lists, size_t list_count, char **words, size_t count);
/* Prints the help lines of lists[index]. */
void print_options(const option *const *lists, size_t index);

/* Whether a slip of the hand could have made one word of the other. */
bool is_near_miss(const char *typed, size_t typed_length, const char *known);

#endif
