/* Checking, repairing, resampling, measuring and drawing matrix models. Include <dmm.h>.
 *
 * An entry carves the voxels in front of it, and an infinite one its whole ray. A finite entry
 * names one filled voxel, its witness. Reliefs are valid when no witness is carved. */
#ifndef DMM_TOOLKIT_H
#define DMM_TOOLKIT_H

#include <dmm/scene.h>

/* Integrity */

#define DMM_PAIRS 15
#define DMM_PAIR_EXAMPLES 4

typedef struct dmm_entry {
    dmm_face face;
    uint32_t row;
    uint32_t column;
    uint32_t depth;
} dmm_entry;

/* One entry says that the voxel is filled, and the other that it is empty. */
typedef struct dmm_violation {
    dmm_entry witness;
    dmm_entry carver;
    uint32_t voxel[3];
} dmm_violation;

typedef struct dmm_pair_check {
    dmm_face faces[2];
    uint64_t violations; /* the witnesses of either face that the other carves */
    size_t example_count;
    dmm_violation examples[DMM_PAIR_EXAMPLES];
} dmm_pair_check;

/* Fills in the pairs (0, 1), (0, 2) and so on to (4, 5). Violations are a result, not a failure.
 * Time and memory follow the number of entries. */
DMM_API dmm_status dmm_reliefs_check(dmm_context *ctx, const dmm_reliefs *reliefs,
                                     dmm_pair_check checks[DMM_PAIRS]);

/* Repair */

typedef enum dmm_repair {
    DMM_REPAIR_SHRINK = 0, /* the reliefs of the hull: no entry falls */
    DMM_REPAIR_GROW = 1,   /* the reliefs of all the witnesses: no entry rises */
    DMM_REPAIR_NONE = 2
} dmm_repair;

typedef struct dmm_repair_figures {
    size_t struct_size;
    uint64_t entries; /* of the declared box */
    uint64_t entries_changed;
    uint64_t volume_before; /* voxels of the hull, or of the grid where the model has one */
    uint64_t volume_after;
} dmm_repair_figures;

/* Makes the model's reliefs valid. A valid model, and so any grid, is left alone. figures may be
 * NULL. */
DMM_API dmm_status dmm_model_repair(dmm_context *ctx, dmm_model *model, dmm_repair repair,
                                    dmm_repair_figures *figures);

/* Resampling */

typedef enum dmm_resampling {
    DMM_RESAMPLE_AUTO = 0,   /* relief for a model that has only reliefs, else volume */
    DMM_RESAMPLE_VOLUME = 1, /* gives a grid */
    DMM_RESAMPLE_RELIEF = 2  /* gives reliefs */
} dmm_resampling;

typedef struct dmm_resample_figures {
    size_t struct_size;
    size_t model;
    dmm_resampling method;
    uint32_t old_size[3];
    uint32_t size[3];
    /* Mean squared error against the source. Volume: of occupancy, over the box. Relief: of depth
     * in new voxels, wherever both are finite, before the repair. */
    double mse;
    uint64_t entries_repaired;
} dmm_resample_figures;

typedef void dmm_resampled_fn(void *user, const dmm_resample_figures *figures);

/* Set either size or scale. */
typedef struct dmm_resample_options {
    size_t struct_size;
    uint32_t size[3]; /* of each model; of the whole where a scene graph has several parts */
    double scale[3];  /* along the scene's axes */
    dmm_resampling method;
    double threshold;              /* volume: the cover that fills a voxel; default 1/2 */
    dmm_repair repair;             /* relief: what follows the resampling */
    dmm_resampled_fn *on_resample; /* called once a model, in order */
    void *user;
} dmm_resample_options;

/* Resamples every model over its declared box, in place. Placements keep their size in the world,
 * and a scene's parts their places. After a failure the scene is fit only to be freed. */
DMM_API dmm_status dmm_scene_resample(dmm_context *ctx, dmm_scene *scene,
                                      const dmm_resample_options *options);

/* Takes the size[0] * size[1] covers of one z, x fastest. A failure ends the walk. */
typedef dmm_status dmm_covers_fn(dmm_context *ctx, void *user, const float *covers, size_t count);

/* The filled share of each voxel at a new size, in rising z. mse may be NULL. */
DMM_API dmm_status dmm_grid_covers(dmm_context *ctx, const dmm_grid *grid, const uint32_t size[3],
                                   dmm_covers_fn *take, void *user, double *mse);
/* The size that the options give a lone model of old_size. */
DMM_API dmm_status dmm_resampled_size(dmm_context *ctx, const uint32_t old_size[3],
                                      const dmm_resample_options *options, uint32_t size[3]);

/* Sizes */

/* What the tight box of a model takes in each representation. */
typedef struct dmm_size_figures {
    size_t struct_size;
    dmm_box box;
    bool valid;
    uint64_t voxels; /* the hull's, where there are only reliefs */
    uint64_t hull_voxels;
    uint64_t relief_elements;
    /* Reliefs beat a byte grid when their entries have fewer bits than this. */
    double break_even_bits;
    /* The rest are bytes. */
    uint64_t grid_bits;
    uint64_t grid_bytes;
    uint64_t voxel_list;    /* three a voxel */
    uint64_t relief_bytes;  /* whole bytes an entry: one for rays of up to 255 voxels */
    uint64_t relief_packed; /* ceil(log2(n + 1)) bits an entry, for rays of n voxels */
    uint64_t three_reliefs; /* one packed relief an axis */
} dmm_size_figures;

DMM_API dmm_status dmm_model_measure(dmm_context *ctx, const dmm_model *model,
                                     dmm_size_figures *figures);
/* The side of the cube whose reliefs, at that many bits an entry, are as large as its byte grid.
 * For 1 it compares log2(N + 1) bits an entry with a bit grid instead. */
DMM_API double dmm_break_even_side(unsigned bits);

/* Pictures */

#define DMM_MIN_PICTURE_SIDE 32
#define DMM_MAX_PICTURE_SIDE 4096

typedef enum dmm_view {
    DMM_VIEW_ISO = 0,    /* the visible scene, from +x -y +z; carved witnesses are red */
    DMM_VIEW_RELIEFS = 1 /* a labelled sheet of each model's six reliefs, violations marked */
} dmm_view;

typedef struct dmm_render_options {
    size_t struct_size;
    dmm_view view;
    uint32_t side; /* the longest, in pixels, of the picture or of one relief; default: to suit */
    size_t first_model;          /* the number that a sheet gives to the first model */
    const dmm_orientation *pose; /* turns the scene for the isometric view */
} dmm_render_options;

typedef struct dmm_picture {
    uint32_t width;
    uint32_t height;
    dmm_color *pixels; /* rows from the top; free with dmm_free() */
} dmm_picture;

DMM_API dmm_status dmm_scene_render(dmm_context *ctx, const dmm_scene *scene,
                                    const dmm_render_options *options, dmm_picture *picture);

#endif
