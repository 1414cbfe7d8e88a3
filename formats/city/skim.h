/* Finds the values in JSON text by its brackets and quotes alone. Most of a city model is
 * attributes and other levels of detail, and only the rest need go through Jansson:
 *
 *     for (dmm_skim members = dmm_skim_over(object); dmm_skim_next(&members);) { ... } */
#ifndef DMM_FORMATS_CITY_SKIM_H
#define DMM_FORMATS_CITY_SKIM_H

#include "formats/io/text.h"

typedef struct dmm_skim {
    dmm_span key; /* with its quotes; empty in an array */
    dmm_span value;
    bool failed;
    dmm_span rest; /* after the last member, what follows the closing bracket */
    char closer;
} dmm_skim;

/* The text starts with an object or an array; anything else fails. */
dmm_skim dmm_skim_over(dmm_span text);
bool dmm_skim_next(dmm_skim *skim);
/* Whether the text is that string in quotes. */
bool dmm_skim_is(dmm_span quoted, const char *string);
/* The member's value, or an empty span. */
dmm_span dmm_skim_member(dmm_span object, const char *key);
/* The length of the value that the text starts with, or zero if it does not end. */
size_t dmm_skim_length(dmm_span text);

#endif
