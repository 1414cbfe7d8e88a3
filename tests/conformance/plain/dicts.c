#include "dicts.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { NO_KEY = -1, END = -2, NEW = -3, MOST_WHOLE = 999999999 };

typedef struct {
    int64_t whole;
    bool is_fraction;
} number;

key new_key(string name)
{
    return (key){
        .name = name, .unchanged = prior(750), .is_recent = prior(350), .is_numbers = prior(850)};
}

number_model new_number_model(void)
{
    number_model m = {
        .same_count = prior(950),
        .is_fraction = {prior(200), prior(850)},
        .negative = prior(50),
        .same_fraction = prior(200),
        .places = {[1] = prior(250), prior(100), prior(100), prior(750), [6] = prior(850)},
        .units.longer = {prior(250), prior(250)}};
    for (int i = 0; i < 6; i++) {
        m.steps.longer[i] = prior(800);
    }
    for (int i = 0; i < 4; i++) {
        m.same[i] = prior(250);
        m.same_step[i] = prior(150);
    }
    return m;
}

static bool skip(string *text, uint8_t wanted)
{
    return text->size > 0 && text->bytes[0] == wanted && take(text, 1).size == 1;
}

static string take_digits(string *text)
{
    size_t n = 0;
    while (n < text->size && text->bytes[n] >= '0' && text->bytes[n] <= '9') {
        n++;
    }
    return take(text, n);
}

static bool take_number(string *text, number *found)
{
    bool minus = skip(text, '-');
    string whole = take_digits(text);
    if (whole.size < 1 || whole.size > 9 || (whole.size > 1 && whole.bytes[0] == '0')) {
        return false;
    }
    *found = (number){0, skip(text, '.')};
    for (size_t i = 0; i < whole.size; i++) {
        found->whole = 10 * found->whole + (minus ? '0' - whole.bytes[i] : whole.bytes[i] - '0');
    }
    size_t places = take_digits(text).size;
    return found->is_fraction ? places >= 1 && places <= 8 : !(minus && found->whole == 0);
}

static int numbers_of(string text, number found[4])
{
    for (int i = 0; i < 4 && take_number(&text, &found[i]); i++) {
        if (text.size == 0) {
            return i + 1;
        }
        if (!skip(&text, ' ')) {
            break;
        }
    }
    return 0;
}

static void append_decimal(buffer *to, int64_t value, int digits)
{
    char text[32];
    snprintf(text, sizeof text, "%0*" PRId64, digits, value);
    append(to, from_c(text));
}

static void read_fraction(stream *s, number_model *m, buffer *to)
{
    append(to, from_c(bit(s, &m->negative) ? "-" : ""));
    uint64_t units = natural(s, &m->units);
    corrupt_unless(units <= MOST_WHOLE, "a fraction is too large");
    int digits = 1 + tree(s, m->places, 3);
    int64_t power = 1;
    for (int i = 0; i < digits; i++) {
        power *= 10;
    }
    if (!(0 < m->last_fraction && m->last_fraction < power && bit(s, &m->same_fraction))) {
        m->last_fraction = below(s, power);
    }
    append_decimal(to, (int64_t)units, 1);
    append(to, from_c("."));
    append_decimal(to, m->last_fraction, digits);
}

static int64_t read_step(stream *s, number_model *m, int i)
{
    if (bit(s, &m->same[i])) {
        return 0;
    }
    if (!(m->last_step[i] != 0 && bit(s, &m->same_step[i]))) {
        int64_t step = integer(s, &m->steps);
        corrupt_unless(step >= INT32_MIN && step <= INT32_MAX, "a whole number is too large");
        m->last_step[i] = step + (step >= 0);
    }
    return m->last_step[i];
}

static string number_list(stream *s, number_model *m, string before)
{
    number old[4];
    int known = numbers_of(before, old);
    int count = bit(s, &m->same_count) ? max(known, 1) : 1 + (int)below(s, 4);
    buffer text = {0};
    for (int i = 0; i < count; i++) {
        number was = i < known ? old[i] : (number){0};
        append(&text, from_c(i > 0 ? " " : ""));
        if (bit(s, &m->is_fraction[was.is_fraction])) {
            read_fraction(s, m, &text);
        } else {
            int64_t whole = was.whole + read_step(s, m, i);
            corrupt_unless(whole >= -MOST_WHOLE && whole <= MOST_WHOLE,
                           "a whole number is too large");
            append_decimal(&text, whole, 1);
        }
    }
    return contents(text);
}

static int recent_without(const key *k, const string *unwanted, string kept[8])
{
    int count = 0;
    for (int i = 0; i < k->recent_count; i++) {
        if (unwanted == NULL || !equal(k->recent[i], *unwanted)) {
            kept[count++] = k->recent[i];
        }
    }
    return count;
}

string read_value(dict_state *d, key *k, number_model *numbers, const string *before)
{
    string choices[8];
    int count = recent_without(k, before, choices);
    string v;
    if (before != NULL && bit(d->s, &k->unchanged)) {
        v = *before;
    } else if (count > 0 && bit(d->s, &k->is_recent)) {
        v = choices[below(d->s, count)];
    } else if (bit(d->s, &k->is_numbers)) {
        string guide = before != NULL ? *before : count > 0 ? k->recent[0] : from_c("");
        v = number_list(d->s, numbers, guide);
    } else {
        v = bytes(d->s, &d->text, NULL);
    }
    count = recent_without(k, &v, choices);
    k->recent[0] = v;
    memcpy(k->recent + 1, choices, (size_t)count * sizeof *choices);
    k->recent_count = min(count + 1, 8);
    return v;
}

static int learn(dict_state *d, string name)
{
    for (int k = 0; k < d->key_count; k++) {
        if (equal(d->keys[k].name, name)) {
            return k;
        }
    }
    d->key_count = min(d->key_count + 1, 96);
    d->keys[d->key_count - 1] = new_key(name);
    return d->key_count - 1;
}

/* Takes the text before the next mark, or all of it, and drops the mark. */
static string take_until(string *text, uint8_t mark)
{
    const uint8_t *found = memchr(text->bytes, mark, text->size);
    string head = take(text, found != NULL ? (size_t)(found - text->bytes) : text->size);
    skip(text, mark);
    return head;
}

void learn_vocabulary(dict_state *d)
{
    for (const char *const *line = VOCABULARY; *line != NULL; line++) {
        string text = from_c(*line);
        key *k = &d->keys[learn(d, take_until(&text, '='))];
        while (text.size > 0) {
            k->recent[k->recent_count++] = take_until(&text, ',');
        }
    }
}

static pairs preset_pairs(const dict_state *d, string text)
{
    pairs result = {0, allocate(16, sizeof(pair))};
    while (text.size > 0) {
        string name = take_until(&text, '=');
        string pattern = take_until(&text, ',');
        buffer value = {0};
        append(&value, take_until(&(string){pattern.bytes, pattern.size}, '#'));
        if (value.size < pattern.size) {
            append_decimal(&value, d->height / 2, 1);
        }
        result.pairs[result.count++] = (pair){name, contents(value)};
    }
    return result;
}

static void set_up(dict_state *d, role_name name)
{
    static const int table[ROLES][3] = {{1, 400, 880}, {1, 100, 300}, {1, 800, 985}, {1, 400, 997},
                                        {1, 600, 980}, {4, 700, 990}, {7, 750, 940}};
    role *r = &d->roles[name];
    *r = (role){.is_set_up = true,
                .was_plain = name != MATERIAL,
                .surprise = NO_KEY,
                .plain = {prior(table[name][1]), prior(table[name][2])},
                .choice.longer = {prior(name >= LAYER ? 50 : 600)},
                .exact = prior(650),
                .key_is_new = prior(100),
                .guess = {{prior(900), prior(750)}, {prior(300)}, [3] = {prior(100)}},
                .numbers = new_number_model()};
    int edition = (int)below(d->s, table[name][0]);
    for (const preset *p = PRESETS; p->pairs != NULL; p++) {
        if (p->role == name && strchr(p->editions, '0' + edition) != NULL) {
            r->chunks[r->length] = p->chunk;
            r->list[r->length++] = preset_pairs(d, from_c(p->pairs));
        }
    }
}

static int next_key(dict_state *d, role *r, pairs base, int at)
{
    int tried[4];
    for (int g = 0; g < 4; g++) {
        int k = g < 2 && at + g < base.count ? learn(d, base.pairs[at + g].key)
                : g == 2                     ? r->surprise
                                             : END;
        bool is_new = k != NO_KEY;
        for (int earlier = 0; earlier < g; earlier++) {
            is_new &= k != tried[earlier];
        }
        if (is_new && bit(d->s, &r->guess[g][at == base.count])) {
            return k;
        }
        tried[g] = k;
    }
    if (bit(d->s, &r->key_is_new)) {
        return NEW;
    }
    r->surprise = (int)below(d->s, d->key_count);
    return r->surprise;
}

static pairs changes(dict_state *d, role *r, pairs base)
{
    base.count = min(base.count, 16);
    buffer result = {0};
    int at = 0;
    for (int k; (k = next_key(d, r, base, at)) != END;) {
        key *found = &d->keys[k == NEW ? learn(d, bytes(d->s, &d->text, NULL)) : k];
        const string *before = NULL;
        for (int i = 0; i < base.count && before == NULL; i++) {
            if (equal(base.pairs[i].key, found->name)) {
                before = &base.pairs[i].value;
                at = i + 1;
            }
        }
        pair new = {found->name, read_value(d, found, &r->numbers, before)};
        append(&result, (string){(const uint8_t *)&new, sizeof new});
    }
    return (pairs){(int)(result.size / sizeof(pair)), (pair *)result.bytes};
}

pairs read_dict(dict_state *d, role_name name)
{
    role *r = &d->roles[name];
    if (!r->is_set_up) {
        set_up(d, name);
    }
    bool scripted = name >= LAYER;
    int usual = min(r->next, r->length - 1);
    int base = usual;
    bool same = r->was_plain = bit(d->s, &r->plain[r->was_plain]);
    if (!same) {
        uint64_t chosen = scripted ? (uint64_t)usual + (uint64_t)integer(d->s, &r->choice)
                                   : natural(d->s, &r->choice);
        corrupt_unless(chosen < (uint64_t)r->length, "a DICT's base is not in the list");
        base = (int)chosen;
        same = base != usual && bit(d->s, &r->exact);
    }
    pairs result = same ? r->list[base] : changes(d, r, r->list[base]);
    if (scripted) {
        r->next = base + 1;
    } else {
        memmove(r->list + 1, r->list, (size_t)(same ? base : r->length) * sizeof *r->list);
        r->list[0] = result;
        r->length = min(r->length + !same, 16);
    }
    return result;
}
