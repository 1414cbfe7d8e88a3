/* What listing, flattening and extracting a scene share. */
#ifndef DMM_MODEL_LAYOUT_LAYOUT_H
#define DMM_MODEL_LAYOUT_LAYOUT_H

#include "libdmm/model/layout/graph.h"

typedef struct dmm_layout {
    dmm_instance *instances; /* release with free() */
    size_t count;
    bool by_graph;
    dmm_omissions omitted;
} dmm_layout;

/* Without a graph, the lattice is that of the first model. */
dmm_status dmm_layout_find(dmm_context *ctx, const dmm_scene *scene, dmm_layout *layout);
/* Gives `to`, a scene of one model, the palette and attributes that go with that model of `from`.
 */
dmm_status dmm_layout_inherit(dmm_context *ctx, dmm_scene *to, const dmm_scene *from, size_t model);

/* A grid, and where its box starts inside another. */
typedef struct dmm_part {
    const dmm_grid *grid;
    uint32_t min[3];
} dmm_part;

/* A grid of that size in which later parts cover earlier ones. Every part lies inside it. */
dmm_status dmm_grid_compose(dmm_context *ctx, const uint32_t size[3], const dmm_part *parts,
                            size_t count, dmm_grid **result);

#endif
