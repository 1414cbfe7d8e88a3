/* The scene graph inside the attribute "vox". */
#ifndef DMM_MODEL_LAYOUT_GRAPH_H
#define DMM_MODEL_LAYOUT_GRAPH_H

#include "libdmm/model/layout/skeleton.h"

#include <dmm/layout.h>

enum {
    DMM_GRAPH_MAX_DEPTH = 2048,    /* nodes on one path */
    DMM_GRAPH_MAX_VISITS = 1 << 21 /* nodes, a shared one counted once for each path to it */
};

/* Orients, then moves. */
typedef struct dmm_transform {
    dmm_orientation orientation;
    int64_t shift[3];
} dmm_transform;

typedef struct dmm_node {
    uint32_t id;
    uint32_t kind; /* its chunk's id */
    dmm_dict dict;
    uint32_t layer;
    bool hidden; /* itself, or through its layer */
    uint32_t child_count;
    const uint8_t *children;
    uint32_t frame_count;
    dmm_cursor frames;   /* DICTs of a transform; (model, DICT)s of a shape */
    dmm_transform start; /* a transform's earliest frame */
    bool turns_rigidly;  /* false where that frame's _r names no rotation */
    uint32_t model;      /* a shape's earliest model, or DMM_VOX_NONE */
    uint32_t visits;     /* of it and all below it; zero where the root does not reach it */
    uint32_t height;
} dmm_node;

/* Points into the scene's attribute. */
typedef struct dmm_graph {
    const dmm_scene *scene;
    bool has_skeleton;
    dmm_skeleton skeleton;
    dmm_node *nodes; /* by rising id */
    size_t count;
    dmm_node *root; /* NULL when the scene has no graph */
} dmm_graph;

/* What the visible scene at frame 0 leaves out. */
typedef struct dmm_omissions {
    size_t hidden;
    bool later_frames;
} dmm_omissions;

#define DMM_NO_TRANSFORM ((dmm_transform){.orientation = {.from = {0, 1, 2}}})

/* Refuses cycles, missing nodes and models, and graphs past the limits. Close it either way. */
dmm_status dmm_graph_open(dmm_context *ctx, const dmm_scene *scene, dmm_graph *graph);
void dmm_graph_close(dmm_graph *graph);
/* NULL where there is no such node. */
dmm_node *dmm_graph_find(const dmm_graph *graph, uint32_t id);
dmm_node *dmm_graph_child(const dmm_graph *graph, const dmm_node *node, uint32_t index);
/* As dmm_scene_instances(), for a graph with a root. */
dmm_status dmm_graph_instances(dmm_context *ctx, const dmm_graph *graph, dmm_instance **instances,
                               size_t *count, dmm_omissions *omitted);

/* Returns false, and leaves the orientation alone, where _r names no rotation. */
bool dmm_transform_read(dmm_dict frame, dmm_transform *transform);
dmm_transform dmm_transform_compose(const dmm_transform *parent, const dmm_transform *child);
/* Where the box of a model of that size starts. */
void dmm_transform_corner(const dmm_transform *transform, const uint32_t size[3], int64_t min[3]);
bool dmm_orientation_is_identity(const dmm_orientation *orientation);

/* Rewriting the attribute. */

/* Call it after every model has been resampled; old_sizes has three sides a model. Each instance
 * then starts at its old corner times scale, rounded; a shared node follows its first use. */
dmm_status dmm_graph_rescale(dmm_context *ctx, dmm_scene *scene, const uint32_t *old_sizes,
                             const double scale[3]);
/* Leaves only what places models, which may be nothing. */
dmm_status dmm_graph_strip(dmm_context *ctx, dmm_scene *scene);
/* Gives `to`, a scene of one model, the chunks of `from` that belong to that model or to none. */
dmm_status dmm_graph_extract(dmm_context *ctx, dmm_scene *to, const dmm_scene *from, size_t model);

#endif
