#include "libdmm/geometry/distinct.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"

#include <string.h>

enum { LOOK_AHEAD = 16 };

static uint64_t hash_point(dmm_vec point, uint64_t seed)
{
    dmm_random random = {seed};
    for (int axis = 0; axis < 3; axis++) {
        const double without_negative_zero = point.at[axis] + 0.0;
        uint64_t bits = 0;
        memcpy(&bits, &without_negative_zero, sizeof bits);
        random.state ^= bits;
        random.state = dmm_random_next(&random);
    }
    return random.state;
}

dmm_status dmm_tag_distinct(dmm_context *ctx, const dmm_vec *points, size_t count, uint64_t seed,
                            dmm_point_tag **distinct, size_t *distinct_count)
{
    const uint64_t slot_count = DMM_MIN((uint64_t)count + count / 2 + 1, UINT64_C(1) << 32);
    dmm_point_tag *tags = *distinct = dmm_alloc(ctx, count, sizeof *tags);
    uint32_t *slots = tags ? dmm_alloc_zeroed(ctx, slot_count, sizeof *slots) : NULL;
    if (!slots) {
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < count; i++) {
        tags[i] = (dmm_point_tag){(uint32_t)i, (uint32_t)hash_point(points[i], seed)};
    }
    uint32_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const size_t ahead = DMM_MIN(i + LOOK_AHEAD, count - 1);
        __builtin_prefetch(&slots[tags[ahead].coins * slot_count >> 32]);
        uint64_t slot = tags[i].coins * slot_count >> 32;
        for (; slots[slot]; slot = slot + 1 < slot_count ? slot + 1 : 0) {
            const dmm_point_tag earlier = tags[slots[slot] - 1];
            if (earlier.coins == tags[i].coins &&
                dmm_vec_equal(points[earlier.source], points[i])) {
                break;
            }
        }
        if (!slots[slot]) {
            tags[kept++] = tags[i];
            slots[slot] = kept;
        }
    }
    *distinct_count = kept;
    free(slots);
    return DMM_OK;
}
