/* The voxelizer's working store: small facts about single voxels, gathered in any order, from
 * which fill.h makes grids. One store holds either crossings or colours. */
#ifndef DMM_GEOMETRY_VOXELIZER_MARKS_H
#define DMM_GEOMETRY_VOXELIZER_MARKS_H

#include "libdmm/base/memory.h"
#include "libdmm/geometry/lattice.h"

/* A mark is y, x and a payload, from the high bits down, so that sorted marks run along rows. */
enum { DMM_MARK_PAYLOAD_BITS = 22, DMM_MARK_SIDE_BITS = 21 };

typedef struct dmm_mark_slice {
    uint64_t *marks;
    size_t count;
    size_t capacity;
} dmm_mark_slice;

/* Threads may add marks at once as long as each keeps to its own values of z. */
typedef struct dmm_marks {
    uint32_t size[3];
    dmm_mark_slice *slices; /* one a z, and one for crossings above the top */
} dmm_marks;

dmm_status dmm_marks_init(dmm_context *ctx, dmm_marks *marks, const uint32_t size[3]);
/* Accepts a zeroed store. */
void dmm_marks_release(dmm_marks *marks);
/* Refuses, before the work starts, about so many marks if the memory limit cannot hold them. */
dmm_status dmm_marks_expect(dmm_context *ctx, double count);

static inline uint32_t dmm_mark_y(uint64_t mark)
{
    return (uint32_t)(mark >> (DMM_MARK_SIDE_BITS + DMM_MARK_PAYLOAD_BITS));
}

static inline uint32_t dmm_mark_x(uint64_t mark)
{
    return (uint32_t)(mark >> DMM_MARK_PAYLOAD_BITS) & ((UINT32_C(1) << DMM_MARK_SIDE_BITS) - 1);
}

static inline dmm_status dmm_marks_add(dmm_context *ctx, dmm_marks *marks, const uint32_t voxel[3],
                                       uint32_t payload)
{
    dmm_mark_slice *slice = &marks->slices[voxel[2]];
    if (slice->count == slice->capacity) {
        DMM_TRY(DMM_RESERVE(ctx, slice->marks, slice->capacity, slice->count + 1));
    }
    const uint64_t place = (uint64_t)voxel[1] << DMM_MARK_SIDE_BITS | voxel[0];
    slice->marks[slice->count++] = place << DMM_MARK_PAYLOAD_BITS | payload;
    return DMM_OK;
}

/* The surface crosses a line of voxel centres along `axis`, just before the centre of `voxel`.
 * voxel[axis] comes from dmm_voxel_after(), so it may equal the side. */
static inline dmm_status dmm_marks_add_crossing(dmm_context *ctx, dmm_marks *marks, int axis,
                                                const uint32_t voxel[3], bool entering)
{
    return dmm_marks_add(ctx, marks, voxel, (uint32_t)axis << 1 | entering);
}

static inline int dmm_mark_axis(uint64_t crossing)
{
    return (int)(crossing >> 1 & 3);
}

static inline bool dmm_mark_enters(uint64_t crossing)
{
    return crossing & 1;
}

/* Of several values for one voxel, that of the highest rank wins, and then the highest value. */
static inline dmm_status dmm_marks_add_color(dmm_context *ctx, dmm_marks *marks,
                                             const uint32_t voxel[3], uint8_t value, uint8_t rank)
{
    return dmm_marks_add(ctx, marks, voxel, (uint32_t)rank << 8 | value);
}

static inline uint8_t dmm_mark_value(uint64_t color)
{
    return (uint8_t)color;
}

#endif
