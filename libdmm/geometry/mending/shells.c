#include "libdmm/geometry/mending/shells.h"

#include "libdmm/base/memory.h"
#include "libdmm/geometry/rays.h"

enum {
    MIN_HITS = 1 << 13,
    MIN_FINE_HITS = 1 << 15,
    MIN_FINEST_HITS = 1 << 18,
    MAX_HITS = 1 << 20,
    MAX_RAYS_A_SIDE = 4096,
    MAX_NESTING = 64
};

/* A shell is nested when this much of it is within larger ones. */
static const double NESTED_SHARE = 0.99;
/* An excess below this share of the volume is rounding. */
static const double NO_EXCESS = 1e-9;
static const double LARGE_EXCESS = 0.03;

typedef struct shell {
    double volume;
    dmm_bounds bounds;
    int64_t winding; /* at the point reached on the ray */
    double length;   /* of rays within it */
    double covered;  /* and also within a larger shell */
    uint32_t host;   /* the largest of those */
} shell;

/* The shells that a ray is within. */
typedef struct nesting {
    uint32_t shells[MAX_NESTING];
    size_t count;
} nesting;

/* Rotations with no simple ratio between their entries, along the four diagonals of a cube. */
static dmm_vec slant(dmm_vec point, int diagonal)
{
    const dmm_vec along = dmm_vec_unit(
        dmm_vec_of(diagonal & 1 ? -0.4656 : 0.4656, diagonal & 2 ? -0.6823 : 0.6823, 0.5637));
    const dmm_vec across = dmm_vec_unit(dmm_vec_cross(along, dmm_vec_of(0.8191, -0.1883, 0.3307)));
    return dmm_vec_of(dmm_vec_dot(point, along), dmm_vec_dot(point, across),
                      dmm_vec_dot(point, dmm_vec_cross(along, across)));
}

/* Aims for so many hits. A unit of depth on one ray then stands for the volume *unit. */
static dmm_status cast(dmm_context *ctx, const dmm_skin *skin, int diagonal, size_t hits,
                       dmm_rays *rays, double *unit)
{
    dmm_skin slanted = *skin;
    slanted.vertices = dmm_alloc(ctx, skin->vertex_count, sizeof *slanted.vertices);
    if (!slanted.vertices) {
        return dmm_failure(ctx);
    }
    const double spacing = fmax(sqrt(dmm_skin_area(skin) / (2.0 * (double)hits)),
                                skin->diagonal / (MAX_RAYS_A_SIDE - 1));
    const dmm_vec images[3] = {slant(dmm_vec_of(1 / spacing, 0, 0), diagonal),
                               slant(dmm_vec_of(0, 1 / spacing, 0), diagonal),
                               slant(dmm_vec_of(0, 0, 1 / spacing), diagonal)};
    for (size_t i = 0; i < skin->vertex_count; i++) {
        dmm_vec point = dmm_vec_of(0, MAX_RAYS_A_SIDE / 2.0, MAX_RAYS_A_SIDE / 2.0);
        for (int axis = 0; axis < 3; axis++) {
            point = dmm_vec_step(point, images[axis], skin->vertices[i].at[axis]);
        }
        slanted.vertices[i] = point;
    }
    *unit = spacing * spacing * spacing;
    const uint32_t size[3] = {1, MAX_RAYS_A_SIDE, MAX_RAYS_A_SIDE};
    const dmm_status status = dmm_rays_cast(ctx, &slanted, 0, size, rays);
    free(slanted.vertices);
    return status;
}

static size_t hits_for(size_t wanted, size_t least)
{
    return DMM_MIN(DMM_MAX(wanted, least), MAX_HITS);
}

dmm_status dmm_shells_count_views(dmm_context *ctx, const dmm_skin *skin, int32_t *views)
{
    dmm_status status = DMM_OK;
    for (int diagonal = 0; diagonal < 4 && status == DMM_OK; diagonal++) {
        dmm_rays rays = {0};
        double unit = 0;
        status = cast(ctx, skin, diagonal, hits_for(skin->face_count, MIN_HITS), &rays, &unit);
        for (size_t i = 0; status == DMM_OK && i < rays.count; i++) {
            const dmm_hit *hit = &rays.hits[i];
            const bool first = i == 0 || hit[-1].line != hit->line;
            const bool last = i + 1 == rays.count || hit[1].line != hit->line;
            views[hit->face] += hit->entering ? first - last : last - first;
        }
        dmm_rays_release(&rays);
    }
    return status;
}

static dmm_status sample_excess(dmm_context *ctx, const dmm_skin *skin, size_t hits, double *excess)
{
    dmm_rays rays = {0};
    double unit = 0;
    const dmm_status status = cast(ctx, skin, 0, hits, &rays, &unit);
    double length = 0;
    int64_t winding = 0;
    /* The winding number returns to zero at the end of each line. */
    for (size_t i = 0; status == DMM_OK && i < rays.count; i++) {
        if (winding != 0) {
            length += (double)(winding - 1) * (rays.hits[i].depth - rays.hits[i - 1].depth);
        }
        winding += rays.hits[i].entering ? 1 : -1;
    }
    dmm_rays_release(&rays);
    *excess = length * unit;
    return status;
}

dmm_status dmm_shells_excess(dmm_context *ctx, const dmm_skin *skin, double volume, double *excess)
{
    DMM_TRY(sample_excess(ctx, skin, hits_for(skin->face_count, MIN_HITS), excess));
    if (fabs(*excess) <= NO_EXCESS * fabs(volume)) {
        *excess = 0;
        return DMM_OK;
    }
    if (fabs(*excess) < DMM_SLIGHT_OVERLAP / 4 * fabs(volume)) {
        return DMM_OK;
    }
    /* The error of sampling is a share of the overlap, so a large one needs more rays. */
    const size_t least =
        fabs(*excess) < LARGE_EXCESS * fabs(volume) ? MIN_FINE_HITS : MIN_FINEST_HITS;
    return sample_excess(ctx, skin, hits_for(8 * skin->face_count, least), excess);
}

static bool is_larger(const shell *shells, uint32_t a, uint32_t b)
{
    const double difference = fabs(shells[a].volume) - fabs(shells[b].volume);
    return difference != 0 ? difference > 0 : a < b;
}

static void pass_through(shell *shells, const nesting *within, double length)
{
    uint32_t largest = within->shells[0];
    for (size_t i = 1; i < within->count; i++) {
        largest = is_larger(shells, within->shells[i], largest) ? within->shells[i] : largest;
    }
    for (size_t i = 0; i < within->count; i++) {
        shell *inner = &shells[within->shells[i]];
        inner->length += length;
        if (within->shells[i] != largest) {
            inner->covered += length;
            inner->host = is_larger(shells, largest, inner->host) ? largest : inner->host;
        }
    }
}

static void cross_shell(shell *shells, nesting *within, uint32_t crossed, bool entering)
{
    if (shells[crossed].winding == 0 && within->count < MAX_NESTING) {
        within->shells[within->count++] = crossed;
    }
    shells[crossed].winding += entering ? 1 : -1;
    for (size_t i = 0; shells[crossed].winding == 0 && i < within->count; i++) {
        if (within->shells[i] == crossed) {
            within->shells[i] = within->shells[--within->count];
        }
    }
}

static dmm_status sample_nesting(dmm_context *ctx, const dmm_skin *skin, shell *shells)
{
    dmm_rays rays = {0};
    double unit = 0;
    const size_t hits = hits_for(4 * skin->face_count, MIN_HITS);
    const dmm_status status = cast(ctx, skin, 0, hits, &rays, &unit);
    nesting within = {.count = 0};
    for (size_t i = 0; status == DMM_OK && i < rays.count; i++) {
        const dmm_hit *hit = &rays.hits[i];
        if (within.count) {
            pass_through(shells, &within, hit->depth - hit[-1].depth);
        }
        cross_shell(shells, &within, skin->faces[hit->face].shell, hit->entering);
    }
    dmm_rays_release(&rays);
    return status;
}

/* Leaves each shell's host as itself unless it is nested. One that is too small for any ray to
 * meet is judged by its bounds. */
static dmm_status find_hosts(dmm_context *ctx, const dmm_skin *skin, shell *shells, size_t count)
{
    for (size_t i = 0; i < skin->face_count; i++) {
        for (int k = 0; k < 3; k++) {
            const dmm_facet *face = &skin->faces[i];
            dmm_bounds_add(&shells[face->shell].bounds, skin->vertices[face->corner[k]]);
        }
    }
    DMM_TRY(sample_nesting(ctx, skin, shells));
    uint32_t largest = 0;
    for (uint32_t i = 1; i < count; i++) {
        largest = is_larger(shells, i, largest) ? i : largest;
    }
    for (uint32_t i = 0; i < count; i++) {
        if (shells[i].length == 0 &&
            dmm_bounds_hold(&shells[largest].bounds, &shells[i].bounds, 0)) {
            shells[i].host = largest;
        } else if (shells[i].covered < NESTED_SHARE * shells[i].length) {
            shells[i].host = i;
        }
    }
    return DMM_OK;
}

/* Hosts are larger than their guests, so the chain ends. */
static uint32_t outermost(shell *shells, uint32_t inner)
{
    while (shells[inner].host != inner) {
        shells[inner].host = shells[shells[inner].host].host;
        inner = shells[inner].host;
    }
    return inner;
}

dmm_status dmm_shells_face_outwards(dmm_context *ctx, dmm_skin *skin, size_t shell_count)
{
    shell *shells = dmm_alloc(ctx, shell_count, sizeof *shells);
    if (!shells) {
        return dmm_failure(ctx);
    }
    for (uint32_t i = 0; i < shell_count; i++) {
        shells[i] = (shell){.bounds = dmm_bounds_empty(), .host = i};
    }
    for (size_t i = 0; i < skin->face_count; i++) {
        shells[skin->faces[i].shell].volume += dmm_facet_volume(skin, &skin->faces[i]);
    }
    bool outward = false;
    bool inward = false;
    for (size_t i = 0; i < shell_count; i++) {
        outward |= shells[i].volume > 0;
        inward |= shells[i].volume < 0;
    }
    const dmm_status status =
        inward && outward ? find_hosts(ctx, skin, shells, shell_count) : DMM_OK;
    for (size_t i = 0; inward && status == DMM_OK && i < skin->face_count; i++) {
        if (shells[outermost(shells, skin->faces[i].shell)].volume < 0) {
            skin->faces[i] = dmm_facet_reversed(skin->faces[i]);
        }
    }
    free(shells);
    return status;
}
