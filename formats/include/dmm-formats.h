/* libdmm-formats: reading and writing files for libdmm. See libdmm(3).
 *
 * A path of "-" is standard input or output. Output appears whole or not at all. */
#ifndef DMM_FORMATS_H
#define DMM_FORMATS_H

#include <dmm.h>

/* Options for reading, writing and converting. Each format takes the ones that concern it. */
typedef struct dmm_file_options {
    size_t struct_size;
    const char *from; /* a format's name; default: by content, then by extension */
    const char *to;   /* default: by extension */
    bool overwrite;
    bool verify;
    bool exact;         /* keep a VOX file's voxel order */
    bool outside_files; /* follow references that leave the input's folder */
    dmm_keep keep;
    const dmm_encode_options *encode;
    const dmm_voxelize_options *voxelize;
    const size_t *model;
    const dmm_box *region;
    const double *threshold;
    /* Raw grids. */
    const uint32_t *dims;
    const dmm_type *type;
    const char *order; /* the axes, fastest first; default "xyz" */
    bool big_endian;
} dmm_file_options;

/* Takes what a file holds. Each callback owns its argument, whatever it returns. mesh is called
 * once for a mesh file and once a building for a city model. A NULL callback refuses that kind. */
typedef struct dmm_receiver {
    size_t struct_size;
    void *user;
    dmm_status (*scene)(dmm_context *ctx, void *user, dmm_scene *scene);
    dmm_status (*mesh)(dmm_context *ctx, void *user, dmm_mesh *mesh);
    dmm_status (*cloud)(dmm_context *ctx, void *user, dmm_cloud *cloud);
} dmm_receiver;

/* Hands over the file's content as it is. */
DMM_API dmm_status dmm_read_file(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_receiver *receiver);
/* Reads any file as a scene: voxelizes geometry, then applies model, region, threshold and keep. */
DMM_API dmm_status dmm_load_scene(dmm_context *ctx, const char *path,
                                  const dmm_file_options *options, dmm_scene **scene);
DMM_API dmm_status dmm_save_scene(dmm_context *ctx, const char *path,
                                  const dmm_file_options *options, const dmm_scene *scene);
/* To a mesh format as it is, and to any other through the voxelizer. */
DMM_API dmm_status dmm_save_mesh(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_mesh *mesh);
/* Load and save in one, slab by slab where both formats allow it. */
DMM_API dmm_status dmm_convert_file(dmm_context *ctx, const char *input, const char *output,
                                    const dmm_file_options *options);

#endif
