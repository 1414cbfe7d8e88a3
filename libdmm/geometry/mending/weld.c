#include "libdmm/geometry/mending/weld.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/random.h"
#include "libdmm/geometry/mending/mend.h"

#include <string.h>

typedef struct group {
    uint64_t outline; /* a hash that changes sign when the outline is reversed */
    uint32_t forward; /* of one face; then, for a group that stays, what its twins add */
    uint32_t backward;
    bool dropped;
} group;

static uint64_t mix(uint64_t bits)
{
    return dmm_random_next(&(dmm_random){bits});
}

/* An open-addressed table of DMM_NONE, at most half full with `count` entries. */
static uint32_t *new_table(dmm_context *ctx, size_t count, size_t *mask)
{
    size_t size = 4;
    while (size < 2 * count) {
        size *= 2;
    }
    *mask = size - 1;
    uint32_t *table = dmm_alloc(ctx, size, sizeof *table);
    return table ? memset(table, 0xff, size * sizeof *table) : NULL;
}

static uint64_t hash_point(dmm_vec point)
{
    uint64_t hash = 0;
    for (int axis = 0; axis < 3; axis++) {
        const double without_negative_zero = point.at[axis] + 0.0;
        uint64_t bits = 0;
        memcpy(&bits, &without_negative_zero, sizeof bits);
        hash = mix(hash ^ bits);
    }
    return hash;
}

void dmm_weld_apply(dmm_skin *skin, const uint32_t *target, uint8_t *faults)
{
    size_t kept = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        dmm_facet face = skin->faces[i];
        uint32_t *corner = face.corner;
        for (int k = 0; k < 3; k++) {
            corner[k] = target[corner[k]];
        }
        if (corner[0] == corner[1] || corner[1] == corner[2] || corner[2] == corner[0]) {
            faults[face.source] |= DMM_FAULT_DEGENERATE;
        } else {
            skin->faces[kept++] = face;
        }
    }
    skin->face_count = kept;
}

dmm_status dmm_weld_equal(dmm_context *ctx, dmm_skin *skin, uint8_t *faults)
{
    size_t mask = 0;
    uint32_t *table = new_table(ctx, skin->vertex_count, &mask);
    uint32_t *target = table ? dmm_alloc(ctx, skin->vertex_count, sizeof *target) : NULL;
    if (!target) {
        free(table);
        return dmm_failure(ctx);
    }
    uint32_t distinct = 0;
    for (size_t i = 0; i < skin->vertex_count; i++) {
        const dmm_vec point = skin->vertices[i];
        size_t slot = hash_point(point) & mask;
        while (table[slot] != DMM_NONE && !dmm_vec_equal(skin->vertices[table[slot]], point)) {
            slot = (slot + 1) & mask;
        }
        if (table[slot] == DMM_NONE) {
            table[slot] = distinct;
            skin->vertices[distinct++] = point;
        }
        target[i] = table[slot];
    }
    skin->vertex_count = distinct;
    dmm_weld_apply(skin, target, faults);
    free(target);
    free(table);
    return DMM_OK;
}

/* Inner edges are passed once each way and cancel, so the sum over a group of faces does not
 * depend on how its outline was cut into triangles. */
static uint64_t hash_outline(const dmm_facet *face)
{
    uint64_t sum = 0;
    for (int k = 0; k < 3; k++) {
        const uint64_t from = face->corner[k];
        const uint64_t to = face->corner[k == 2 ? 0 : k + 1];
        sum += from < to ? mix(from << 32 | to) : 0 - mix(to << 32 | from);
    }
    return sum;
}

static uint64_t either_way(uint64_t outline)
{
    return DMM_MIN(outline, 0 - outline);
}

/* Returns whether any group has a twin. */
static bool match_twins(group *groups, size_t count, uint32_t *table, size_t mask)
{
    bool found = false;
    for (uint32_t i = 0; i < count; i++) {
        group *twin = &groups[i];
        const uint64_t key = either_way(twin->outline);
        size_t slot = key & mask;
        while (key && table[slot] != DMM_NONE && either_way(groups[table[slot]].outline) != key) {
            slot = (slot + 1) & mask;
        }
        if (key && table[slot] != DMM_NONE) {
            group *first = &groups[table[slot]];
            const bool same_way = first->outline == twin->outline;
            first->forward += same_way ? twin->forward : twin->backward;
            first->backward += same_way ? twin->backward : twin->forward;
            twin->dropped = found = true;
            continue;
        }
        if (key) {
            table[slot] = i;
        }
        twin->forward = twin->backward = 0;
    }
    return found;
}

static void drop_twins(dmm_skin *skin, const uint32_t *group_of_face, const group *groups,
                       uint8_t *faults)
{
    size_t kept = 0;
    for (size_t i = 0; i < skin->face_count; i++) {
        dmm_facet face = skin->faces[i];
        const size_t number = group_of_face ? group_of_face[i] : i;
        if (number != DMM_NONE) {
            if (groups[number].dropped) {
                faults[face.source] |= DMM_FAULT_DUPLICATE;
                continue;
            }
            face.forward += groups[number].forward;
            face.backward += groups[number].backward;
        }
        skin->faces[kept++] = face;
    }
    skin->face_count = kept;
}

dmm_status dmm_weld_twins(dmm_context *ctx, dmm_skin *skin, const uint32_t *group_of_face,
                          size_t group_count, uint8_t *faults)
{
    const size_t count = group_of_face ? group_count : skin->face_count;
    size_t mask = 0;
    uint32_t *table = new_table(ctx, count, &mask);
    group *groups = table ? dmm_alloc_zeroed(ctx, count, sizeof *groups) : NULL;
    if (!groups) {
        free(table);
        return dmm_failure(ctx);
    }
    for (size_t i = 0; i < skin->face_count; i++) {
        const size_t number = group_of_face ? group_of_face[i] : i;
        if (number != DMM_NONE) {
            groups[number].outline += hash_outline(&skin->faces[i]);
            groups[number].forward = skin->faces[i].forward;
            groups[number].backward = skin->faces[i].backward;
        }
    }
    if (match_twins(groups, count, table, mask)) {
        drop_twins(skin, group_of_face, groups, faults);
    }
    free(groups);
    free(table);
    return DMM_OK;
}
