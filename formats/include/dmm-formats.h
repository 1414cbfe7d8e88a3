/* libdmm-formats: reading and writing files for libdmm. See libdmm(3).
 *
 * A path of "-" is standard input or output. Output appears whole or not at all. */
#ifndef DMM_FORMATS_H
#define DMM_FORMATS_H

#include <dmm.h>
#include <dmm/findings.h>
#include <dmm/patches.h>

typedef enum dmm_endian {
    DMM_ENDIAN_DEFAULT = 0,
    DMM_ENDIAN_LITTLE = 1,
    DMM_ENDIAN_BIG = 2
} dmm_endian;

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
    /* Raw grids. By default, output lies as the model's raw source did. */
    const uint32_t *dims;
    const dmm_type *type; /* converts .npy output too */
    const char *order;    /* the axes, fastest first; default "xyz" */
    dmm_endian endian;    /* default little */
    /* The caller will sync new files itself, as for a batch. One that replaces a file is synced. */
    bool defer_sync;
} dmm_file_options;

typedef struct dmm_format_info {
    size_t struct_size;
    const char *name;
    const char *summary;
    const char *extensions; /* with dots, space-separated, the usual one first */
    bool reads;
    bool writes;
    bool writes_folder;
} dmm_format_info;

typedef struct dmm_file_info {
    size_t struct_size;
    const char *format;
    dmm_up up;      /* the format's usual up axis */
    uint64_t bytes; /* as stored; for a pipe or folder, known only once the reading is over */
} dmm_file_info;

/* Takes what a file holds. The first three callbacks own their argument, whatever they return.
 * mesh is called once for a mesh file and once a building for a city model. A NULL callback
 * refuses that kind. */
typedef struct dmm_receiver {
    size_t struct_size;
    void *user;
    dmm_status (*scene)(dmm_context *ctx, void *user, dmm_scene *scene);
    dmm_status (*mesh)(dmm_context *ctx, void *user, dmm_mesh *mesh);
    dmm_status (*cloud)(dmm_context *ctx, void *user, dmm_cloud *cloud);
    /* If set, a .dmm file is lent to this undecoded, unless the options select a part of it. */
    dmm_status (*reader)(dmm_context *ctx, void *user, dmm_reader *reader);
    dmm_file_info *info; /* if set, filled in before the first callback */
} dmm_receiver;

/* An output that is a folder, that replaces a file, or that lies on a file system without nameless
 * files has temporary names for a while. The callback hears of each before it is made and after it
 * is gone, from any thread, so that a program can remove them when it is interrupted. */
typedef void dmm_temporary_fn(void *user, const char *path, bool exists);
DMM_API void dmm_context_on_temporary(dmm_context *ctx, dmm_temporary_fn *callback, void *user);

/* Each returns false when there is no such format. The strings are static. */
DMM_API bool dmm_format_at(size_t index, dmm_format_info *info);
DMM_API bool dmm_format_named(const char *name, dmm_format_info *info);
/* The format that a file name suggests, or NULL. stem_length, if not NULL, gets the length of the
 * path without that extension and any .gz, .zst or .bz2; it is the whole length without one. */
DMM_API const char *dmm_format_of_name(const char *path, size_t *stem_length);
/* The format that a file's first bytes prove, or that of a folder which is one model, such as a
 * stack of slices. NULL where there is none, or the path cannot be read. */
DMM_API const char *dmm_format_of_content(const char *path);

/* Hands over the file's content. model, region, threshold and keep apply to a scene. Geometry comes
 * as it is: model picks one of its meshes, and a region is refused. */
DMM_API dmm_status dmm_read_file(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_receiver *receiver);
/* Reads any file as a scene: voxelizes geometry, then applies model, region, threshold and keep.
 * A city's buildings share one voxel size, at which the largest has the given resolution. */
DMM_API dmm_status dmm_load_scene(dmm_context *ctx, const char *path,
                                  const dmm_file_options *options, dmm_scene **scene);
/* The same, and says what the file was. */
DMM_API dmm_status dmm_load_scene_info(dmm_context *ctx, const char *path,
                                       const dmm_file_options *options, dmm_scene **scene,
                                       dmm_file_info *info);
/* Takes only the options for writing. */
DMM_API dmm_status dmm_save_scene(dmm_context *ctx, const char *path,
                                  const dmm_file_options *options, const dmm_scene *scene);
/* To a mesh format as it is, and to any other through the voxelizer. */
DMM_API dmm_status dmm_save_mesh(dmm_context *ctx, const char *path,
                                 const dmm_file_options *options, const dmm_mesh *mesh);
/* Load and save in one, slab by slab where both formats allow it. */
DMM_API dmm_status dmm_convert_file(dmm_context *ctx, const char *input, const char *output,
                                    const dmm_file_options *options);

#define DMM_WHOLE_SCENE SIZE_MAX

typedef struct dmm_difference {
    /* "models", "size", "voxels", "values", "reliefs", "type", "placement", "palette", "chunks",
     * "name" or "metadata". */
    const char *kind;
    size_t model;   /* or DMM_WHOLE_SCENE */
    uint64_t count; /* of voxels, entries, colours or chunks */
    const char *text;
    /* Only how the content is stored differs, or one format has no place for this. */
    bool minor;
} dmm_difference;

/* The difference and its text are valid during the call. */
typedef void dmm_difference_fn(void *user, const dmm_difference *difference);

/* Reports how two scenes differ, calling them A and B. With same_format false, a scene is flattened
 * to meet a single grid, placements may differ by rounding, and what only one side has is minor.
 * A VOX scene and a plain grid are always compared that way. */
DMM_API dmm_status dmm_compare_scenes(dmm_context *ctx, const dmm_scene *a, const dmm_scene *b,
                                      bool same_format, dmm_difference_fn *report, void *user);

#endif
