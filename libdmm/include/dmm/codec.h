/* Scenes to .dmm bytes and back. Include <dmm.h>. */
#ifndef DMM_CODEC_H
#define DMM_CODEC_H

#include <dmm/scene.h>

typedef enum dmm_coding {
    DMM_CODING_COMPACT = 0,
    DMM_CODING_PACKED = 1 /* each relief entry at minimal width, addressable in place */
} dmm_coding;

typedef enum dmm_layer {
    DMM_LAYER_INDEX = 0, /* with the header and all checksums */
    DMM_LAYER_RELIEFS = 1,
    DMM_LAYER_RESIDUAL = 2,
    DMM_LAYER_VALUES = 3,
    DMM_LAYER_ATTRIBUTES = 4
} dmm_layer;

typedef struct dmm_encode_options {
    size_t struct_size;
    dmm_coding coding; /* a model that fails integrity is packed whatever this says */
    int best;          /* non-zero tries more choices: slower to encode, a little smaller */
} dmm_encode_options;

typedef struct dmm_model_info {
    size_t struct_size;
    uint32_t size[3];
    dmm_box box;     /* tight */
    uint64_t voxels; /* the hull's, where there are only reliefs; 0 where they are invalid */
    dmm_coding coding;
    bool reliefs_only;
    bool valid;
    uint64_t tiles;
} dmm_model_info;

/* Reads parts of a file, verifying the checksums of just those parts. One thread at a time. */
typedef struct dmm_reader dmm_reader;
/* Encodes one model slab by slab, so that it never has to be in memory whole. */
typedef struct dmm_encoder dmm_encoder;

/* Free the bytes with dmm_free(). They do not depend on the CPU or the number of threads. */
DMM_API dmm_status dmm_encode(dmm_context *ctx, const dmm_scene *scene,
                              const dmm_encode_options *options, void **bytes, size_t *size);
DMM_API dmm_status dmm_decode(dmm_context *ctx, const void *bytes, size_t size, dmm_scene **scene);
/* Whether the bytes start like a .dmm file. */
DMM_API bool dmm_has_signature(const void *bytes, size_t size);

/* Reads only the index. The bytes must outlive the reader. */
DMM_API dmm_status dmm_reader_open(dmm_context *ctx, const void *bytes, size_t size,
                                   dmm_reader **reader);
DMM_API void dmm_reader_free(dmm_reader *reader);
DMM_API unsigned dmm_reader_version(const dmm_reader *reader);
DMM_API size_t dmm_reader_model_count(const dmm_reader *reader);
DMM_API dmm_status dmm_reader_info(dmm_context *ctx, const dmm_reader *reader, size_t model,
                                   dmm_model_info *info);
/* The five layers add up to the file. */
DMM_API uint64_t dmm_reader_layer_bytes(const dmm_reader *reader, dmm_layer layer);
/* One model's reliefs, residual or values. Data stored once counts for its first user. */
DMM_API uint64_t dmm_reader_model_bytes(const dmm_reader *reader, size_t model, dmm_layer layer);
/* Verifies every checksum without decoding. */
DMM_API dmm_status dmm_reader_verify(dmm_context *ctx, dmm_reader *reader);
/* Never builds a voxel grid. */
DMM_API dmm_status dmm_reader_reliefs(dmm_context *ctx, dmm_reader *reader, size_t model,
                                      dmm_reliefs **reliefs);
/* One entry of a packed model, read in place, in the terms of the declared box. */
DMM_API dmm_status dmm_reader_entry(dmm_context *ctx, dmm_reader *reader, size_t model,
                                    dmm_face face, uint32_t row, uint32_t column, uint32_t *depth);
/* A grid of the region's size, from just the tiles it touches. NULL means the whole model. */
DMM_API dmm_status dmm_reader_grid(dmm_context *ctx, dmm_reader *reader, size_t model,
                                   const dmm_box *region, dmm_grid **grid);
/* The scene without its voxels: every model is an empty grid of its declared size. */
DMM_API dmm_status dmm_reader_description(dmm_context *ctx, dmm_reader *reader, dmm_scene **scene);

/* Slabs have the model's x and y sides and come in rising z. Each is DMM_SLAB_HEIGHT high, but for
 * the last. Regions of that height also decode without wasted work. */
#define DMM_SLAB_HEIGHT 256

/* Only the compact coding can be streamed. */
DMM_API dmm_status dmm_encoder_new(dmm_context *ctx, const uint32_t size[3],
                                   const dmm_encode_options *options, dmm_encoder **encoder);
DMM_API dmm_status dmm_encoder_add_slab(dmm_context *ctx, dmm_encoder *encoder,
                                        const dmm_grid *slab);
/* description is a scene of one model, whose voxels are ignored. */
DMM_API dmm_status dmm_encoder_finish(dmm_context *ctx, dmm_encoder *encoder,
                                      const dmm_scene *description, void **bytes, size_t *size);
DMM_API void dmm_encoder_free(dmm_encoder *encoder);

#endif
