/* What a format gives the table: its names, and a reader, a writer or both. */
#ifndef DMM_FORMATS_FORMAT_H
#define DMM_FORMATS_FORMAT_H

#include "formats/io/input.h"
#include "formats/io/output.h"

#include <dmm-formats.h>

/* The options and the receiver are whole and never NULL, and the scene, mesh and cloud callbacks
 * are set. */
typedef dmm_status dmm_read_fn(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                               const dmm_receiver *receiver);
typedef dmm_status dmm_write_scene_fn(dmm_context *ctx, dmm_output *output,
                                      const dmm_file_options *options, const dmm_scene *scene);
typedef dmm_status dmm_write_mesh_fn(dmm_context *ctx, dmm_output *output,
                                     const dmm_file_options *options, const dmm_mesh *mesh);

/* For formats that can pass a grid slab by slab: see formats/stream.h. */
typedef struct dmm_slab_sink dmm_slab_sink;
typedef dmm_status dmm_read_slabs_fn(dmm_context *ctx, dmm_input *input,
                                     const dmm_file_options *options, dmm_slab_sink *sink,
                                     const dmm_receiver *receiver);
typedef dmm_status dmm_write_slabs_fn(dmm_context *ctx, dmm_output *output,
                                      const dmm_file_options *options, const dmm_scene *description,
                                      dmm_reader *voxels);

/* What a writer is given. */
typedef enum dmm_takes {
    DMM_TAKES_SCENE,   /* any scene, as it is */
    DMM_TAKES_ONE_GRID /* a flattened scene: one model, with a grid */
} dmm_takes;

typedef struct dmm_format {
    const char *name;       /* for --from and --to */
    const char *extensions; /* lower case, with dots, space-separated, the usual one first */
    const char *summary;
    /* Whether the first bytes prove this format; NULL where only the extension can tell. */
    bool (*recognizes)(const dmm_input_head *head);
    /* For formats that are a folder of files. */
    bool (*recognizes_folder)(const char *path);
    dmm_read_fn *read;
    dmm_write_scene_fn *write_scene;
    dmm_write_mesh_fn *write_mesh;
    dmm_read_slabs_fn *read_slabs;
    dmm_write_slabs_fn *write_slabs;
    dmm_takes takes;
    bool applies_threshold; /* the reader has dealt with options->threshold */
    bool writes_folder;
    bool y_up; /* the default of --up */
} dmm_format;

#endif
