/* The points to be fitted, whether they came from a cloud or from a mesh. */
#ifndef DMM_GEOMETRY_FIT_LIMB_H
#define DMM_GEOMETRY_FIT_LIMB_H

#include "libdmm/geometry/kdtree.h"

#include <dmm/cloud.h>

typedef struct dmm_points {
    const dmm_vec *at;
    size_t count;
} dmm_points;

typedef struct dmm_limb {
    const dmm_mesh *mesh; /* or NULL */
    dmm_vec *points;      /* the distinct given points, then samples of a mesh's faces */
    size_t count;
    size_t given;
    /* A bounded number of the points in random order, so that any prefix is a fair sample. */
    dmm_vec *pool;
    size_t pool_count;
    dmm_kdtree *pool_tree;
    bool *is_apart; /* of the pool: an outlier, or part of a small detached piece */
    bool has_strays;
    /* The pool without its strays: what the surface is fitted to. */
    dmm_vec *sample;
    size_t sample_count;
    double spacing; /* the side of the square that a point of the pool typically has to itself */
    double noise;   /* its typical distance from the plane of its neighbours */
} dmm_limb;

/* Release the scan whatever these return. The mesh must outlive it. */
dmm_status dmm_limb_of_cloud(dmm_context *ctx, const dmm_cloud *cloud, dmm_limb *scan);
dmm_status dmm_limb_of_mesh(dmm_context *ctx, const dmm_mesh *mesh, dmm_limb *scan);
/* Without the vertices: the corners of voxels are no measurements. */
dmm_status dmm_limb_of_faces(dmm_context *ctx, const dmm_mesh *mesh, dmm_limb *scan);
void dmm_limb_release(dmm_limb *scan);

/* Fills in all that follows pool_count. */
dmm_status dmm_limb_find_strays(dmm_context *ctx, dmm_limb *scan);
/* The last word, once there is a surface: a point that looked stray is none if it lies near it. */
bool dmm_limb_is_stray(const dmm_limb *scan, dmm_vec point, double from_surface);

static inline dmm_points dmm_limb_sample(const dmm_limb *scan, size_t at_most)
{
    return (dmm_points){scan->sample, DMM_MIN(scan->sample_count, at_most)};
}

#endif
