/* attributes.md, "DICTs" and "Values". */
#ifndef PLAIN_DICTS_H
#define PLAIN_DICTS_H

#include "scene.h"

typedef enum { NODE, FRAME, OTHER, MATERIAL, CAMERA, LAYER, SETTING, ROLES } role_name;

typedef struct {
    string name, recent[9];
    int recent_count;
    bit_model unchanged, is_recent, is_numbers;
} key;

typedef struct {
    bit_model same_count, is_fraction[2], negative, same_fraction, places[8], same[4], same_step[4];
    integer_model units, steps;
    int64_t last_step[4], last_fraction;
} number_model;

typedef struct {
    bool is_set_up, was_plain;
    pairs list[40];
    const char *chunks[40];
    int length, next, surprise;
    bit_model plain[2], exact, key_is_new, guess[4][2];
    integer_model choice;
    number_model numbers;
} role;

typedef struct {
    stream *s;
    int height;
    bytes_model text;
    role roles[ROLES];
    key keys[96];
    int key_count;
} dict_state;

typedef struct {
    role_name role;
    const char *editions, *chunk, *pairs;
} preset;

/* Both end with an entry of zeros. */
extern const preset PRESETS[];
extern const char *const VOCABULARY[];

key new_key(string name);
number_model new_number_model(void);
/* `before` is NULL for none. */
string read_value(dict_state *d, key *k, number_model *numbers, const string *before);
void learn_vocabulary(dict_state *d);
pairs read_dict(dict_state *d, role_name name);

#endif
