/* The one reader and the one writer of dense arrays. A format parses or makes its header, and
 * leaves the elements to these. */
#ifndef DMM_FORMATS_GRID_DENSE_H
#define DMM_FORMATS_GRID_DENSE_H

#include "formats/format.h"
#include "formats/grid/rows.h"

/* The model attributes that hold what a source's header says beyond the model itself. */
#define DMM_KEY_BINVOX "binvox"
#define DMM_KEY_NIFTI "nifti"
#define DMM_KEY_NIFTI_EXTENSIONS "nifti.extensions"
#define DMM_KEY_NIFTI_SCALING "nifti.scaling"
#define DMM_KEY_NPY "npy"
#define DMM_KEY_NRRD "nrrd"
#define DMM_KEY_PNG_STACK "png"
#define DMM_KEY_RAW "raw"
#define DMM_KEY_RAW_BITS "bits"

/* Takes a large grid in slabs of DMM_SLAB_HEIGHT, which it does not own. */
struct dmm_slab_sink {
    dmm_status (*take)(dmm_context *ctx, dmm_slab_sink *sink, const uint32_t size[3],
                       const dmm_grid *slab);
};

/* Whether an array is large enough for slabs to pay, and lies so that it can be cut into them. */
bool dmm_dense_streams(const dmm_array *array);

typedef struct dmm_dense_reading {
    dmm_array array;
    const double *threshold; /* or NULL */
    double slope;            /* with intercept, what the threshold sees; zero means none */
    double intercept;
    const dmm_box *region; /* or NULL. Where the grid will be cropped, the rest is not kept. */
    dmm_slab_sink *sink;   /* or NULL. Where it gets the voxels, the model is left empty. */
    bool last_in_file;     /* reads on to the end, which verifies a compressor's checksum */
} dmm_dense_reading;

/* Makes a scene with a model for each layer. DMM_ERROR_TRUNCATED when the input is too short. */
dmm_status dmm_dense_read(dmm_context *ctx, dmm_input *input, const dmm_dense_reading *reading,
                          dmm_scene **scene);
/* Removes the scaling that a NIfTI header gave the model's numbers, and returns it: 1 and 0 where
 * there is none. */
void dmm_dense_take_scaling(dmm_model *model, double *slope, double *intercept);
/* Gives every layer the placement. */
void dmm_dense_place(dmm_scene *scene, const dmm_placement *placement);
/* Hands the scene to the receiver if status is DMM_OK, and frees it otherwise. */
dmm_status dmm_dense_deliver(dmm_context *ctx, dmm_status status, dmm_scene *scene,
                             const dmm_receiver *receiver);

/* The models to write, a layer each. With a reader, the scene only describes its one model. */
typedef struct dmm_dense_source {
    const dmm_scene *scene;
    dmm_reader *reader;
    bool shape_only; /* every value but zero becomes 1 */
} dmm_dense_source;

/* What a dmm_write_slabs_fn was given. A scene that holds its voxels is reduced already. */
static inline dmm_dense_source dmm_dense_source_of(const dmm_file_options *options,
                                                   const dmm_scene *scene, dmm_reader *voxels)
{
    return (dmm_dense_source){scene, voxels, voxels && options->keep == DMM_KEEP_SHAPE};
}

/* Gets each row of the file in turn, a byte a bit even where bits are packed. Calls may come
 * from any thread, one at a time. */
typedef dmm_status dmm_row_fn(dmm_context *ctx, void *user, const uint8_t *row, size_t size);

/* Converts values to the array's type, and fails where one does not fit exactly. */
dmm_status dmm_dense_rows(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                          dmm_row_fn *take, void *user);
dmm_status dmm_dense_write(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                           dmm_output *output);

/* Writes the scene as it is if its models are the layers of an array that a header under one of
 * the keys (a list that ends in NULL) describes, and flattened otherwise. */
dmm_status dmm_dense_write_layers(dmm_context *ctx, dmm_output *output,
                                  const dmm_file_options *options, const dmm_scene *scene,
                                  const char *const *keys, dmm_write_slabs_fn *write);

/* A context for parsing a stored header, which may no longer fit and is then replaced. */
static inline dmm_context dmm_dense_trial(const dmm_context *ctx)
{
    return (dmm_context){.max_memory = ctx->max_memory};
}

void dmm_dense_note_merging(dmm_context *ctx);
/* Notes it if the values go out in another type than their own. */
void dmm_dense_note_type(dmm_context *ctx, const dmm_scene *scene, const char *format,
                         dmm_type written);

enum { DMM_HOLDS_PLACEMENT = 1, DMM_HOLDS_PALETTE = 2 };

/* Notes what a format cannot hold. key is that of its own header. */
void dmm_dense_note_losses(dmm_context *ctx, const dmm_scene *scene, const char *format,
                           const char *key, unsigned holds);

#endif
