#include "formats/grid/frame.h"

#include "formats/io/number.h"

#include <float.h>
#include <math.h>

dmm_placement dmm_frame_unit(void)
{
    return (dmm_placement){.axes = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};
}

bool dmm_frame_equal(const dmm_placement *a, const dmm_placement *b)
{
    bool equal = true;
    for (int i = 0; i < 3; i++) {
        equal = equal && a->origin[i] == b->origin[i];
        for (int j = 0; j < 3; j++) {
            equal = equal && a->axes[i][j] == b->axes[i][j];
        }
    }
    return equal;
}

double dmm_frame_determinant(const dmm_placement *frame)
{
    double sum = 0;
    for (int i = 0; i < 3; i++) {
        const int j = (i + 1) % 3;
        const int k = (i + 2) % 3;
        sum += frame->axes[0][i] *
               (frame->axes[1][j] * frame->axes[2][k] - frame->axes[1][k] * frame->axes[2][j]);
    }
    return sum;
}

bool dmm_frame_is_usable(const dmm_placement *frame)
{
    const double volume = dmm_frame_determinant(frame);
    return isfinite(volume) && volume != 0 &&
           isfinite(frame->origin[0] + frame->origin[1] + frame->origin[2]);
}

double dmm_frame_spacing(const dmm_placement *frame, int axis)
{
    const double *step = frame->axes[axis];
    return hypot(hypot(step[0], step[1]), step[2]);
}

static double half_voxel(const dmm_placement *frame, int coordinate)
{
    return (frame->axes[0][coordinate] + frame->axes[1][coordinate] + frame->axes[2][coordinate]) /
           2;
}

dmm_placement dmm_frame_from_centre(dmm_placement centred)
{
    for (int i = 0; i < 3; i++) {
        centred.origin[i] -= half_voxel(&centred, i);
    }
    return centred;
}

dmm_placement dmm_frame_to_centre(dmm_placement frame)
{
    for (int i = 0; i < 3; i++) {
        const double half = half_voxel(&frame, i);
        const double corner = frame.origin[i];
        frame.origin[i] = corner + half;
        /* Several centres round to one corner. The one with few digits was the likely source. */
        const dmm_number_text text = dmm_double_text_as(corner + half, 'g', DBL_DIG - 2);
        double rounded = 0;
        if (dmm_parse_double(text.text, text.length, &rounded) && rounded - half == corner) {
            frame.origin[i] = rounded;
        }
    }
    return frame;
}

dmm_placement dmm_frame_mirror(dmm_placement frame, const int signs[3])
{
    /* Adding zero turns -0 into 0. */
    for (int i = 0; i < 3; i++) {
        frame.origin[i] = frame.origin[i] * signs[i] + 0.0;
        for (int axis = 0; axis < 3; axis++) {
            frame.axes[axis][i] = frame.axes[axis][i] * signs[i] + 0.0;
        }
    }
    return frame;
}
