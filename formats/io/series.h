/* Numbered files, such as slice_000.png to slice_049.png. When a shorter stack is written over a
 * longer one, the old slices that remain would be read as part of the new. */
#ifndef DMM_FORMATS_IO_SERIES_H
#define DMM_FORMATS_IO_SERIES_H

#include "formats/io/origin.h"

/* Start it zeroed. */
typedef struct dmm_series {
    const char *path; /* the first file's */
    size_t digits_start;
    size_t digit_count;
    unsigned long first;
    unsigned long count;
} dmm_series;

/* Counts the file in if it starts or continues the series. The path must outlive the series. */
void dmm_series_add(dmm_series *series, const char *path);
/* Removes files that are named like the series and numbered without a gap from its start, but are
 * not part of it. Those that were read through `spared` stay. */
void dmm_series_remove_others(const dmm_series *series, dmm_origin *spared);

#endif
