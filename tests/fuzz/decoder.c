/* The .dmm decoder behind its checksums: a full decode, and partial reads that must agree with it.
 */
#include "libdmm/codec/container.h"
#include "tests/fuzz/target.h"

#include <stdlib.h>

enum { MODELS_READ = 3 };

/* In each of these, `whole` is the model from the full decode, or NULL where that failed. */
static void read_region(dmm_context *ctx, dmm_reader *reader, size_t model, const uint32_t size[3],
                        const dmm_model *whole)
{
    dmm_box region;
    for (size_t axis = 0; axis < 3; axis++) {
        region.min[axis] = size[axis] / 3;
        region.max[axis] = DMM_MIN(size[axis], region.min[axis] + 9);
    }
    dmm_grid *part = NULL;
    dmm_grid *expected = NULL;
    if (fuzz_worked(ctx, dmm_reader_grid(ctx, reader, model, &region, &part)) && whole &&
        dmm_model_grid(whole) &&
        fuzz_worked(ctx, dmm_grid_crop(ctx, dmm_model_grid(whole), &region, &expected))) {
        fuzz_require(ctx, dmm_grid_equal(part, expected), "a region is a part of the whole");
    }
    dmm_grid_free(expected);
    dmm_grid_free(part);
}

static void read_reliefs(dmm_context *ctx, dmm_reader *reader, size_t model, const dmm_model *whole)
{
    dmm_reliefs *reliefs = NULL;
    if (fuzz_worked(ctx, dmm_reader_reliefs(ctx, reader, model, &reliefs)) && whole &&
        dmm_model_reliefs(whole)) {
        fuzz_require(ctx, dmm_reliefs_equal(reliefs, dmm_model_reliefs(whole)),
                     "reliefs read alone are the model's");
    }
    for (dmm_face face = 0; face < DMM_FACES; face++) {
        const uint32_t row = reliefs ? dmm_reliefs_rows(reliefs, face) / 2 : 0;
        const uint32_t columns = reliefs ? dmm_reliefs_columns(reliefs, face) : 0;
        uint32_t depth = 0;
        if (fuzz_worked(ctx,
                        dmm_reader_entry(ctx, reader, model, face, row, columns / 2, &depth)) &&
            reliefs) {
            const size_t entry = (size_t)row * columns + columns / 2;
            fuzz_require(ctx, depth == dmm_reliefs_matrix(reliefs, face)[entry],
                         "an entry read in place is the matrix's");
        }
    }
    dmm_reliefs_free(reliefs);
}

static void read_parts(dmm_context *ctx, dmm_reader *reader, size_t size, const dmm_scene *scene)
{
    fuzz_within_limits(ctx, dmm_reader_verify(ctx, reader), "valid checksums verify");
    uint64_t layers = 0;
    for (dmm_layer layer = 0; layer <= DMM_LAYER_ATTRIBUTES; layer++) {
        layers += dmm_reader_layer_bytes(reader, layer);
    }
    fuzz_require(ctx, layers == size, "the layers add up to the file");
    for (size_t model = 0; model < DMM_MIN(dmm_reader_model_count(reader), MODELS_READ); model++) {
        const dmm_model *whole = scene ? dmm_scene_model(scene, model) : NULL;
        dmm_model_info info = {.struct_size = sizeof info};
        fuzz_require(ctx, dmm_reader_info(ctx, reader, model, &info) == DMM_OK, "a model has info");
        fuzz_require(ctx, dmm_reader_model_bytes(reader, model, DMM_LAYER_RELIEFS) <= size,
                     "a model is no larger than its file");
        read_region(ctx, reader, model, info.size, whole);
        read_reliefs(ctx, reader, model, whole);
    }
}

bool fuzz_decoder(dmm_context *ctx, const uint8_t *body, size_t size)
{
    static const char *const formats[] = {"nrrd", "nifti", "binvox", "npy", "glb"};
    const bool quartered = size % 2;
    dmm_buffer framed = {0};
    dmm_container_begin(&framed, size, quartered);
    dmm_buffer_append(&framed, body, size);
    dmm_container_seal(&framed, quartered);
    fuzz_require(ctx, !framed.failed, "there is memory for the file");
    uint8_t *file = fuzz_exact_copy(framed.data, framed.size);

    dmm_scene *scene = NULL;
    dmm_reader *reader = NULL;
    const bool decoded = fuzz_worked(ctx, dmm_decode(ctx, file, framed.size, &scene));
    if (fuzz_worked(ctx, dmm_reader_open(ctx, file, framed.size, &reader))) {
        read_parts(ctx, reader, framed.size, scene);
    }
    if (decoded) {
        fuzz_use_scene(ctx, scene, formats[size % (sizeof formats / sizeof *formats)]);
    }
    dmm_reader_free(reader);
    dmm_scene_free(scene);
    free(file);
    dmm_buffer_release(&framed);
    return decoded;
}
