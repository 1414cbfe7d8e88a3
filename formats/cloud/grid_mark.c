#include "formats/cloud/grid_mark.h"

#include "formats/io/number.h"

#include <inttypes.h>

static void write_triple(dmm_output *output, const double values[3])
{
    for (int i = 0; i < 3; i++) {
        dmm_output_printf(output, " %s", dmm_double_text(values[i]).text);
    }
}

void dmm_grid_mark_write(dmm_output *output, const char *sign, const uint32_t size[3],
                         const dmm_placement *placement)
{
    dmm_output_printf(output, "%s dmm voxels size %" PRIu32 " %" PRIu32 " %" PRIu32 " origin", sign,
                      size[0], size[1], size[2]);
    write_triple(output, placement->origin);
    dmm_output_text(output, " axes");
    for (int axis = 0; axis < 3; axis++) {
        write_triple(output, placement->axes[axis]);
    }
    dmm_output_text(output, "\n");
}

static bool take_word(dmm_span *rest, const char *word)
{
    return dmm_span_is(dmm_span_word(rest), word);
}

static bool take_size(dmm_span *rest, uint32_t size[3])
{
    for (int i = 0; i < 3; i++) {
        uint64_t side = 0;
        if (!dmm_span_uint(rest, &side) || side > DMM_MAX_SIDE) {
            return false;
        }
        size[i] = (uint32_t)side;
    }
    return true;
}

static bool take_triple(dmm_span *rest, double values[3])
{
    return dmm_span_double(rest, &values[0]) && dmm_span_double(rest, &values[1]) &&
           dmm_span_double(rest, &values[2]);
}

void dmm_grid_mark_read(dmm_span comment, dmm_grid_mark *mark)
{
    dmm_grid_mark read = {.found = true};
    double(*axes)[3] = read.placement.axes;
    if (take_word(&comment, "dmm") && take_word(&comment, "voxels") &&
        take_word(&comment, "size") && take_size(&comment, read.size) &&
        take_word(&comment, "origin") && take_triple(&comment, read.placement.origin) &&
        take_word(&comment, "axes") && take_triple(&comment, axes[0]) &&
        take_triple(&comment, axes[1]) && take_triple(&comment, axes[2])) {
        *mark = read;
    }
}
