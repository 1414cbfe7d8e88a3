/* The parts of the glTF 2 reader. */
#ifndef DMM_FORMATS_MESH_GLTF_H
#define DMM_FORMATS_MESH_GLTF_H

#include "formats/io/json.h"
#include "formats/mesh/soup.h"

enum {
    DMM_GLB_HEADER_SIZE = 12,
    DMM_GLB_CHUNK_HEADER_SIZE = 8,
    DMM_GLTF_BYTE = 5120,
    DMM_GLTF_UNSIGNED_BYTE = 5121,
    DMM_GLTF_SHORT = 5122,
    DMM_GLTF_UNSIGNED_SHORT = 5123,
    DMM_GLTF_UNSIGNED_INT = 5125,
    DMM_GLTF_FLOAT = 5126
};

/* Bytes, and what keeps them: a file, a decoded copy, or neither. */
typedef struct dmm_gltf_bytes {
    const uint8_t *data;
    size_t size;
    dmm_input *file;
    uint8_t *decoded;
} dmm_gltf_bytes;

/* How a material's faces are coloured. */
typedef struct dmm_gltf_look {
    bool is_known;
    uint32_t material; /* of the mesh */
    bool is_textured;
    size_t uv_set;
    double uv_transform[2][3];
    bool clamps[2];
} dmm_gltf_look;

typedef struct dmm_gltf_image {
    bool is_known;
    uint32_t texture; /* of the mesh */
} dmm_gltf_image;

/* Buffers, images and looks are one for each in the file, and are read when first used. */
typedef struct dmm_gltf {
    json_t *root;
    dmm_input *input;
    const dmm_file_options *options;
    dmm_soup *soup;
    dmm_gltf_bytes binary_chunk;
    dmm_gltf_bytes *buffers;
    dmm_gltf_image *images;
    dmm_gltf_look *looks;
} dmm_gltf;

/* An accessor's numbers, `width` for each of `count` items. Free values. */
typedef struct dmm_gltf_array {
    double *values;
    size_t count;
    size_t width;
} dmm_gltf_array;

/* The item of a top-level list, such as "nodes", that a number names. */
dmm_status dmm_gltf_item(dmm_context *ctx, const dmm_gltf *gltf, const char *list,
                         const json_t *number, const json_t **item);
/* A data: URI or a file. Release the bytes whatever this returns. */
dmm_status dmm_gltf_open_uri(dmm_context *ctx, const dmm_gltf *gltf, dmm_span uri, bool is_image,
                             dmm_gltf_bytes *bytes);
void dmm_gltf_bytes_release(dmm_gltf_bytes *bytes);
dmm_status dmm_gltf_view(dmm_context *ctx, dmm_gltf *gltf, const json_t *number,
                         dmm_gltf_bytes *bytes);
/* Reads the first `width` numbers of each item. A NULL number gives an empty array. */
dmm_status dmm_gltf_accessor(dmm_context *ctx, dmm_gltf *gltf, const json_t *number, size_t width,
                             dmm_gltf_array *array);

/* A NULL number gives the look of no material. */
dmm_status dmm_gltf_material(dmm_context *ctx, dmm_gltf *gltf, const json_t *number,
                             dmm_gltf_look *look);
void dmm_gltf_map_uv(const dmm_gltf_look *look, const double given[2], float uv[2]);

/* The rows of an affine map. */
typedef struct dmm_gltf_transform {
    double at[3][4];
} dmm_gltf_transform;

/* With `points`, adds only the mesh's point primitives; without, only its faces. */
dmm_status dmm_gltf_add_mesh(dmm_context *ctx, dmm_gltf *gltf, const json_t *mesh,
                             const dmm_gltf_transform *transform, bool points);
/* Adds every mesh of the default scene where its nodes put it. */
dmm_status dmm_gltf_add_scene(dmm_context *ctx, dmm_gltf *gltf);

#endif
