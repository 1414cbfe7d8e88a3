/* The axis whose reliefs bend most often goes first: it then settles the most of the others. This
 * finds most of what trying all six orders gains. */
#include "libdmm/codec/compact/layers.h"

/* Entries off the plane through their neighbours. The silhouette counts half. */
static uint32_t count_bends(const uint8_t *matrix, const dmm_rays *rays)
{
    enum { SILHOUETTE = 200 };
    uint32_t bends = 0;
    for (size_t row = 1; row < rays->rows; row++) {
        const uint8_t *here = matrix + row * rays->stride;
        const uint8_t *above = here - rays->stride;
        for (size_t x = 1; x < rays->columns; x++) {
            const int miss = here[x] - here[x - 1] - above[x] + above[x - 1];
            if (miss != 0) {
                bends += miss > SILHOUETTE || miss < -SILHOUETTE ? 1 : 2;
            }
        }
    }
    return bends;
}

unsigned dmm_choose_axis_order(const dmm_tile *tile)
{
    uint32_t bends[3];
    for (int axis = 0; axis < 3; axis++) {
        const dmm_rays *rays = &tile->rays[axis];
        bends[axis] = count_bends(rays->first, rays) + count_bends(rays->last, rays);
    }
    unsigned number = 0;
    while (bends[dmm_axis_orders[number][0]] < bends[dmm_axis_orders[number][1]] ||
           bends[dmm_axis_orders[number][1]] < bends[dmm_axis_orders[number][2]]) {
        number++;
    }
    return number;
}
