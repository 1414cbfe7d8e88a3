/* A comment that says which grid's voxels the points of a file are:
 * "dmm voxels size" and 3 numbers, "origin" and 3, "axes" and 9. */
#ifndef DMM_FORMATS_CLOUD_GRID_MARK_H
#define DMM_FORMATS_CLOUD_GRID_MARK_H

#include "formats/format.h"
#include "formats/io/text.h"

typedef struct dmm_grid_mark {
    bool found;
    uint32_t size[3];
    dmm_placement placement;
} dmm_grid_mark;

/* As one line, after the format's sign for a comment. */
void dmm_grid_mark_write(dmm_output *output, const char *sign, const uint32_t size[3],
                         const dmm_placement *placement);

/* Any other comment leaves the mark as it is. */
void dmm_grid_mark_read(dmm_span comment, dmm_grid_mark *mark);

#endif
