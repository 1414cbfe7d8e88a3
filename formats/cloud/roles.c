#include "formats/cloud/roles.h"

#include <string.h>

enum { LONGEST_NAME = 32 };

static const char *const names[] = {[DMM_ROLE_X] = "x east easting points0",
                                    [DMM_ROLE_Y] = "y north northing points1",
                                    [DMM_ROLE_Z] = "z elevation elev height altitude points2",
                                    [DMM_ROLE_NORMAL_X] = "nx normalx normx xnormal normals0",
                                    [DMM_ROLE_NORMAL_Y] = "ny normaly normy ynormal normals1",
                                    [DMM_ROLE_NORMAL_Z] = "nz normalz normz znormal normals2",
                                    [DMM_ROLE_RED] = "r red rf colorr colourr diffusered",
                                    [DMM_ROLE_GREEN] = "g green gf colorg colourg diffusegreen",
                                    [DMM_ROLE_BLUE] = "b blue bf colorb colourb diffuseblue",
                                    [DMM_ROLE_PACKED_COLOR] = "rgb rgba",
                                    [DMM_ROLE_DEGREES] = "lat latitude lon long lng longitude"};

/* May stand before or after the name of a coordinate. */
static const char fillers[] = "pos position point coord coordinate vertex m mm cm km um ft";

static dmm_role find(dmm_span name)
{
    dmm_role role = 0;
    while (role < DMM_ROLE_NONE && !dmm_span_is_listed(name, names[role])) {
        role++;
    }
    return role;
}

dmm_role dmm_role_of(dmm_span name)
{
    char letters[LONGEST_NAME];
    dmm_span plain = {letters, 0};
    for (size_t i = 0; i < name.length && plain.length < LONGEST_NAME; i++) {
        const char lower = (char)(name.text[i] | 0x20);
        if (plain.length && (name.text[i] == '(' || name.text[i] == '[')) {
            break;
        }
        if ((lower >= 'a' && lower <= 'z') || (name.text[i] >= '0' && name.text[i] <= '9')) {
            letters[plain.length++] = lower;
        }
    }
    dmm_role role = find(plain);
    for (size_t cut = 1; cut < plain.length && role == DMM_ROLE_NONE; cut++) {
        const dmm_span before = {letters, cut};
        const dmm_span after = {letters + cut, plain.length - cut};
        const dmm_role inner = dmm_span_is_listed(after, fillers)               ? find(before)
                               : cut > 2 && dmm_span_is_listed(before, fillers) ? find(after)
                                                                                : DMM_ROLE_NONE;
        role = inner <= DMM_ROLE_Z ? inner : role;
    }
    return role;
}
