#include "tools/options.h"

#include "tools/messages.h"

#include <stdio.h>
#include <string.h>

enum { LONGEST_WORD = 32, HELP_COLUMN = 28 };

typedef struct parser {
    const option *const *lists;
    size_t list_count;
    char **words;
    size_t count;
    size_t next;
} parser;

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Counts insertions, deletions, changes and swaps of neighbours. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            cost[i][j] = smaller(smaller(cost[i - 1][j], cost[i][j - 1]) + 1,
                                 cost[i - 1][j - 1] + (a[i - 1] != b[j - 1]));
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
                cost[i][j] = smaller(cost[i][j], cost[i - 2][j - 2] + 1);
            }
        }
    }
    return cost[a_length][b_length];
}

bool is_near_miss(const char *typed, size_t typed_length, const char *known)
{
    const size_t known_length = strlen(known);
    if (typed_length > LONGEST_WORD || known_length > LONGEST_WORD) {
        return false;
    }
    return (typed_length >= 3 && strncmp(typed, known, typed_length) == 0) ||
           edit_distance(typed, typed_length, known, known_length) <= (typed_length > 6 ? 2U : 1U);
}

static bool has_name(const char *name, size_t length, const char *known)
{
    return strlen(known) == length && strncmp(name, known, length) == 0;
}

static const option *find(const parser *self, const char *name, size_t length,
                          bool (*matches)(const char *, size_t, const char *))
{
    for (size_t i = 0; i < self->list_count; i++) {
        for (const option *known = self->lists[i]; known && known->name; known++) {
            if (matches(name, length, known->name)) {
                return known;
            }
        }
    }
    return NULL;
}

static const option *find_letter(const parser *self, char letter)
{
    for (size_t i = 0; i < self->list_count; i++) {
        for (const option *known = self->lists[i]; known && known->name; known++) {
            if (known->letter == letter) {
                return known;
            }
        }
    }
    return NULL;
}

static _Noreturn void reject_option(const parser *self, const char *word)
{
    const char *name = word + strspn(word, "-");
    const size_t length = strcspn(name, "=");
    const option *near = find(self, name, length, is_near_miss);
    if (near) {
        usage_error("unknown option %s; did you mean --%s?", word, near->name);
    }
    usage_error("unknown option %s", word);
}

/* attached is the value that came in the same word, or NULL. */
static void apply(parser *self, const option *known, const char *attached)
{
    if (known->given) {
        *known->given = true;
    }
    if (!known->value) {
        if (attached) {
            usage_error("--%s takes no value", known->name);
        }
        *(bool *)known->target = true;
        return;
    }
    /* `-o --verify` is a forgotten value rather than a file called --verify. */
    if (!attached &&
        (self->next == self->count || strncmp(self->words[self->next], "--", 2) == 0)) {
        usage_error("--%s needs a value: %s", known->name, known->value);
    }
    known->parse(known, attached ? attached : self->words[self->next++]);
}

static void parse_long(parser *self, const char *word)
{
    const char *name = word + 2;
    const size_t length = strcspn(name, "=");
    const option *known = find(self, name, length, has_name);
    if (!known) {
        reject_option(self, word);
    }
    apply(self, known, name[length] ? name + length + 1 : NULL);
}

static void parse_letters(parser *self, const char *word)
{
    /* -output would otherwise write a file called "utput". */
    if (find(self, word + 1, strlen(word + 1), has_name)) {
        reject_option(self, word);
    }
    for (const char *letter = word + 1; *letter; letter++) {
        const option *known = find_letter(self, *letter);
        if (!known) {
            reject_option(self, word);
        }
        if (known->value) {
            apply(self, known, letter[1] ? letter + 1 : NULL);
            return;
        }
        apply(self, known, NULL);
    }
}

size_t parse_options(const option *const *lists, size_t list_count, char **words, size_t count)
{
    parser self = {lists, list_count, words, count, 0};
    size_t kept = 0;
    bool options_ended = false;
    while (self.next < count) {
        char *word = words[self.next++];
        if (options_ended || word[0] != '-' || word[1] == '\0') {
            words[kept++] = word;
        } else if (strcmp(word, "--") == 0) {
            options_ended = true;
        } else if (word[1] == '-') {
            parse_long(&self, word);
        } else {
            parse_letters(&self, word);
        }
    }
    return kept;
}

void print_options(const option *const *lists, size_t index)
{
    const parser earlier = {.lists = lists, .list_count = index};
    for (const option *known = lists[index]; known && known->name; known++) {
        if (find(&earlier, known->name, strlen(known->name), has_name)) {
            continue;
        }
        int width = known->letter ? printf("  -%c, ", known->letter) : printf("      ");
        width += printf("--%s%s%s", known->name, known->value ? " " : "",
                        known->value ? known->value : "");
        if (width > HELP_COLUMN - 2) {
            putchar('\n');
            width = 0;
        }
        printf("%*s%s\n", HELP_COLUMN - width, "", known->help);
    }
}
