/* Where a scene's models stand, and changes to a scene as a whole. Include <dmm.h>.
 *
 * Models are arranged by the scene graph in the attribute "vox" where there is one, and otherwise
 * by their placements, which must then share a lattice. The models of a VOX file that has no graph
 * are the frames of an animation. */
#ifndef DMM_LAYOUT_H
#define DMM_LAYOUT_H

#include <dmm/scene.h>

typedef enum dmm_keep {
    DMM_KEEP_ALL = 0,
    DMM_KEEP_SHAPE = 1,  /* occupancy and placement */
    DMM_KEEP_RELIEFS = 2 /* the six matrices and placement */
} dmm_keep;

/* One appearance of a model: oriented, then moved so that its box starts at min. */
typedef struct dmm_instance {
    size_t model;
    dmm_orientation orientation;
    int64_t min[3];
} dmm_instance;

/* Refuses a scene graph that has a cycle, names a missing node or model, or nests or expands past
 * the limits. */
DMM_API dmm_status dmm_scene_check_graph(dmm_context *ctx, const dmm_scene *scene);
/* The visible instances at frame 0, on one lattice; a later one covers an earlier one. Free the
 * array with dmm_free(). */
DMM_API dmm_status dmm_scene_instances(dmm_context *ctx, const dmm_scene *scene,
                                       dmm_instance **instances, size_t *count);
/* A new scene of one model with a grid: the instances in the box around their declared boxes, with
 * a placement where that box is off the origin. Keeps the palette and materials. */
DMM_API dmm_status dmm_scene_flatten(dmm_context *ctx, const dmm_scene *scene, dmm_scene **result);
/* A new scene of that one model. Keeps the palette and materials. */
DMM_API dmm_status dmm_scene_extract(dmm_context *ctx, const dmm_scene *scene, size_t model,
                                     dmm_scene **result);
/* Drops what keep leaves out, in place, and says so in notes. */
DMM_API dmm_status dmm_scene_reduce(dmm_context *ctx, dmm_scene *scene, dmm_keep keep);

#endif
