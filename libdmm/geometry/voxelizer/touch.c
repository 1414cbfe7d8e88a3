/* Clips each triangle to a layer of voxels, and that piece to a row. What is left spans a run. */
#include "libdmm/geometry/voxelizer/touch.h"

#include "libdmm/geometry/scan.h"
#include "libdmm/geometry/voxelizer/fill.h"

/* In voxels: a surface that reaches no farther into one only meets its wall. */
static const double GRAZE = 1e-7;

/* Each of four cuts adds a corner to a convex piece, and at most half as many again to one that
 * rounding has dented. */
enum { MAX_CORNERS = 16 };

typedef struct piece {
    dmm_vec corners[MAX_CORNERS];
    int count;
} piece;

typedef struct layers {
    uint32_t first;
    uint32_t last;
} layers;

typedef struct touching {
    const dmm_tint *tint;
    dmm_marks marks;
} touching;

typedef struct face_touching {
    touching *all;
    const dmm_vec *corners;
    dmm_vec normal;
    uint32_t triangle;
} face_touching;

static layers layers_of(const face_touching *job, const piece *part, int axis)
{
    double low = INFINITY;
    double high = -INFINITY;
    for (int i = 0; i < part->count; i++) {
        low = DMM_MIN(low, part->corners[i].at[axis]);
        high = DMM_MAX(high, part->corners[i].at[axis]);
    }
    const uint32_t side = job->all->marks.size[axis];
    layers span = {dmm_voxel_at(low + GRAZE, side), dmm_voxel_at(high - GRAZE, side)};
    if (span.last < span.first) {
        span.first = span.last = job->normal.at[axis] > 0 ? span.last : span.first;
    }
    return span;
}

/* Keeps what lies on the side of the plane that `direction`, 1 or -1, points to. */
static void cut(const piece *whole, int axis, double plane, double direction, piece *kept)
{
    kept->count = 0;
    dmm_vec from = whole->corners[whole->count - 1];
    for (int i = 0; i < whole->count; i++) {
        const dmm_vec to = whole->corners[i];
        const double from_height = (from.at[axis] - plane) * direction;
        const double to_height = (to.at[axis] - plane) * direction;
        if ((from_height < 0) != (to_height < 0)) {
            const double share = from_height / (from_height - to_height);
            kept->corners[kept->count++] = dmm_vec_step(from, dmm_vec_sub(to, from), share);
        }
        if (to_height >= 0) {
            kept->corners[kept->count++] = to;
        }
        from = to;
    }
}

/* The part within one layer, held in one of the two spare pieces unless it is the whole. */
static const piece *in_layer(const piece *part, int axis, layers span, uint32_t layer,
                             piece spare[2])
{
    if (layer > span.first) {
        cut(part, axis, layer, 1, &spare[0]);
        part = &spare[0];
    }
    if (layer < span.last && part->count) {
        cut(part, axis, layer + 1.0, -1, &spare[1]);
        part = &spare[1];
    }
    return part;
}

/* Of the faces in a voxel, the one nearest its centre gives the colour. */
static dmm_status mark_run(dmm_context *ctx, const face_touching *job, layers run, uint32_t y,
                           uint32_t z)
{
    const dmm_tint *tint = job->all->tint;
    for (uint32_t x = run.first; x <= run.last; x++) {
        uint8_t value = tint->plain;
        uint8_t rank = 0;
        if (!value) {
            const dmm_vec center = dmm_vec_of(x + 0.5, y + 0.5, z + 0.5);
            const double distance = dmm_vec_dot(dmm_vec_sub(center, job->corners[0]), job->normal);
            value = dmm_tint_value(tint, job->triangle, job->corners, center);
            rank = (uint8_t)dmm_voxel_at(256 * (1 - fabs(distance)), 256);
        }
        DMM_TRY(dmm_marks_add_color(ctx, &job->all->marks, (uint32_t[]){x, y, z}, value, rank));
    }
    return DMM_OK;
}

static dmm_status mark_layer(dmm_context *ctx, const face_touching *job, const piece *part,
                             uint32_t z)
{
    const layers rows = layers_of(job, part, 1);
    for (uint32_t y = rows.first; y <= rows.last; y++) {
        piece spare[2];
        const piece *strip = in_layer(part, 1, rows, y, spare);
        if (strip->count) {
            DMM_TRY(mark_run(ctx, job, layers_of(job, strip, 0), y, z));
        }
    }
    return DMM_OK;
}

static dmm_status mark_face(dmm_context *ctx, void *user, const dmm_facet *face,
                            const dmm_vec corners[3], const dmm_box *slab)
{
    const dmm_vec normal = dmm_vec_unit(dmm_area_vector(corners[0], corners[1], corners[2]));
    const face_touching job = {user, corners, normal, face->source};
    const piece whole = {{corners[0], corners[1], corners[2]}, 3};
    const layers span = layers_of(&job, &whole, 2);
    for (uint32_t z = DMM_MAX(span.first, slab->min[2]); z <= span.last && z < slab->max[2]; z++) {
        piece spare[2];
        const piece *part = in_layer(&whole, 2, span, z, spare);
        if (part->count) {
            DMM_TRY(mark_layer(ctx, &job, part, z));
        }
    }
    return DMM_OK;
}

/* A triangle touches voxels by its area and, however thin it is, by its length. */
static double expected_marks(const dmm_skin *skin)
{
    double count = 1.5 * dmm_skin_area(skin);
    for (size_t i = 0; i < skin->face_count; i++) {
        dmm_vec corners[3];
        dmm_facet_corners(skin, &skin->faces[i], corners);
        const dmm_bounds bounds = dmm_bounds_of(corners, 3);
        count += 1 + dmm_bounds_longest(&bounds);
    }
    return count;
}

dmm_status dmm_touched_voxels(dmm_context *ctx, const dmm_tint *tint, const dmm_skin *skin,
                              const uint32_t size[3], dmm_grid **grid)
{
    touching job = {.tint = tint};
    DMM_TRY(dmm_marks_expect(ctx, expected_marks(skin)));
    DMM_TRY(dmm_marks_init(ctx, &job.marks, size));
    dmm_status status = dmm_scan_slabs(ctx, skin, size, mark_face, &job);
    if (status == DMM_OK) {
        status = dmm_fill_marked(ctx, &job.marks, grid);
    }
    dmm_marks_release(&job.marks);
    return status;
}
