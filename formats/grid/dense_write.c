/* Grids are turned into the file's order first, so that each row of the file is a row of runs. */
#include "formats/grid/dense.h"

#include "formats/grid/expand.h"
#include "formats/grid/frame.h"
#include "libdmm/base/memory.h"

/* Slabs are decoded together up to this many tiles, so that the cores have enough to share. */
enum { TILES_AT_ONCE = 16, MOST_TILE_BYTES = 64 << 20 };

/* Loads a region of a layer, or all of it, into a lane. */
static dmm_status load_lane(dmm_context *ctx, dmm_expansion *job, size_t layer,
                            const dmm_box *region)
{
    dmm_grid **target = &job->grids[layer % job->lane_count];
    dmm_grid_free(*target);
    *target = NULL;
    dmm_grid *grid = NULL;
    if (job->source.reader) {
        DMM_TRY(dmm_reader_grid(ctx, job->source.reader, layer, region, &grid));
    } else {
        DMM_TRY(dmm_model_voxels(ctx, dmm_scene_model(job->source.scene, layer), &grid));
    }
    dmm_orientation turn = {0};
    memcpy(turn.from, job->array->order, sizeof turn.from);
    const dmm_status status = dmm_grid_orient(ctx, grid, &turn, target);
    dmm_grid_free(grid);
    return status;
}

static uint32_t slabs_over(uint32_t start, uint32_t end)
{
    return (end + DMM_SLAB_HEIGHT - 1) / DMM_SLAB_HEIGHT - start / DMM_SLAB_HEIGHT;
}

/* Where the part that starts at z ends. Parts end with a slab or with the grid. */
static uint32_t end_of_part(const dmm_context *ctx, const dmm_model_info *info, uint32_t z)
{
    const dmm_box *box = &info->box;
    const uint32_t fewest = slabs_over(0, box->max[2] - box->min[2]);
    const uint32_t spanned = slabs_over(box->min[2], box->max[2]);
    /* The tiles of a low model may straddle the slabs, and would be decoded for each. */
    if (fewest <= 2 && fewest < spanned && info->tiles <= ctx->max_memory / MOST_TILE_BYTES) {
        return info->size[2];
    }
    const uint64_t tiles_a_slab = (uint64_t)slabs_over(0, box->max[0] - box->min[0]) *
                                  slabs_over(0, box->max[1] - box->min[1]);
    const uint64_t tiles = DMM_MIN(TILES_AT_ONCE, ctx->max_memory / MOST_TILE_BYTES);
    const uint64_t slabs = DMM_MAX(tiles / DMM_MAX(tiles_a_slab, 1), 1);
    return (uint32_t)DMM_MIN(z + slabs * DMM_SLAB_HEIGHT, info->size[2]);
}

static dmm_status write_in_parts(dmm_context *ctx, dmm_expansion *job)
{
    dmm_model_info info = {.struct_size = sizeof info};
    DMM_TRY(dmm_reader_info(ctx, job->source.reader, 0, &info));
    dmm_box part = {.max = {info.size[0], info.size[1], 0}};
    while (part.max[2] < info.size[2]) {
        part.min[2] = part.max[2];
        part.max[2] = end_of_part(ctx, &info, part.min[2]);
        DMM_TRY(load_lane(ctx, job, 0, &part));
        DMM_TRY(dmm_expand(ctx, job, 0));
    }
    return DMM_OK;
}

static dmm_status write_all(dmm_context *ctx, dmm_expansion *job)
{
    if (job->source.reader && dmm_dense_streams(job->array)) {
        return write_in_parts(ctx, job);
    }
    for (size_t first = 0; first < job->array->layers; first += job->lane_count) {
        for (size_t lane = 0; lane < job->lane_count; lane++) {
            DMM_TRY(load_lane(ctx, job, first + lane, NULL));
        }
        DMM_TRY(dmm_expand(ctx, job, first));
    }
    return DMM_OK;
}

static dmm_status run_job(dmm_context *ctx, dmm_expansion *job)
{
    job->lane_count = job->array->interleaved ? job->array->layers : 1;
    job->grids = dmm_alloc_zeroed(ctx, job->lane_count, sizeof(dmm_grid *));
    const dmm_status status = job->grids ? write_all(ctx, job) : dmm_failure(ctx);
    if (status == DMM_OK && atomic_load(&job->merged_values)) {
        dmm_dense_note_merging(ctx);
    }
    for (uint32_t lane = 0; job->grids && lane < job->lane_count; lane++) {
        dmm_grid_free(job->grids[lane]);
    }
    free(job->grids);
    return status;
}

dmm_status dmm_dense_rows(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                          dmm_row_fn *take, void *user)
{
    return run_job(ctx,
                   &(dmm_expansion){.source = source, .array = array, .take = take, .user = user});
}

static dmm_status write_rows(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    dmm_output_write(user, row, size);
    return dmm_output_status(ctx, user);
}

typedef struct bit_packer {
    dmm_output *output;
    bool high_first;
    size_t bit_count;
    uint8_t bytes[4096];
} bit_packer;

static void flush_bits(bit_packer *packer)
{
    dmm_output_write(packer->output, packer->bytes, (packer->bit_count + 7) / 8);
    memset(packer->bytes, 0, sizeof packer->bytes);
    packer->bit_count = 0;
}

static dmm_status pack_rows(dmm_context *ctx, void *user, const uint8_t *row, size_t size)
{
    bit_packer *packer = user;
    /* Multiplying gathers the low bits of eight bytes in the top byte. */
    const uint64_t gather =
        packer->high_first ? UINT64_C(0x8040201008040201) : UINT64_C(0x0102040810204080);
    for (size_t x = 0; x < size;) {
        const size_t phase = packer->bit_count % 8;
        const size_t count = DMM_MIN(8 - phase, size - x);
        const uint64_t bits = count == 8 ? dmm_load_le(row + x, 8) : dmm_load_le(row + x, count);
        packer->bytes[packer->bit_count / 8] |= (uint8_t)((bits << (8 * phase)) * gather >> 56);
        x += count;
        packer->bit_count += count;
        if (packer->bit_count == 8 * sizeof packer->bytes) {
            flush_bits(packer);
        }
    }
    return dmm_output_status(ctx, packer->output);
}

dmm_status dmm_dense_write(dmm_context *ctx, dmm_dense_source source, const dmm_array *array,
                           dmm_output *output)
{
    bit_packer packer = {.output = output, .high_first = array->big_endian};
    dmm_expansion job = {.source = source,
                         .array = array,
                         .take = array->packed_bits ? pack_rows : write_rows,
                         .user = array->packed_bits ? (void *)&packer : output,
                         .takes_many_rows = true};
    DMM_TRY(run_job(ctx, &job));
    flush_bits(&packer);
    return DMM_OK;
}

static bool is_layered(const dmm_scene *scene, const char *const *keys)
{
    const dmm_model *first = dmm_scene_model(scene, 0);
    bool layered = false;
    for (; first && *keys; keys++) {
        layered = layered || dmm_attributes_get(dmm_model_attributes(first), *keys, NULL);
    }
    for (size_t i = 1; layered && i < dmm_scene_model_count(scene); i++) {
        const dmm_model *model = dmm_scene_model(scene, i);
        dmm_placement frames[2];
        dmm_model_placement(first, &frames[0]);
        dmm_model_placement(model, &frames[1]);
        layered = memcmp(dmm_model_size(model), dmm_model_size(first), 3 * sizeof(uint32_t)) == 0 &&
                  dmm_model_type(model) == dmm_model_type(first) &&
                  dmm_frame_equal(&frames[0], &frames[1]);
    }
    return layered;
}

dmm_status dmm_dense_write_layers(dmm_context *ctx, dmm_output *output,
                                  const dmm_file_options *options, const dmm_scene *scene,
                                  const char *const *keys, dmm_write_slabs_fn *write)
{
    if (is_layered(scene, keys)) {
        return write(ctx, output, options, scene, NULL);
    }
    dmm_scene *flat = NULL;
    DMM_TRY(dmm_scene_flatten(ctx, scene, &flat));
    const dmm_status status = write(ctx, output, options, flat, NULL);
    dmm_scene_free(flat);
    return status;
}

void dmm_dense_note_merging(dmm_context *ctx)
{
    dmm_note(ctx, "every value but zero was written as 1");
}

void dmm_dense_note_type(dmm_context *ctx, const dmm_scene *scene, const char *format,
                         dmm_type written)
{
    const dmm_type type = dmm_model_type(dmm_scene_model(scene, 0));
    if (type != written) {
        dmm_note(ctx, "%s has no type %s; the values are written as %s", format,
                 dmm_type_name(type), dmm_type_name(written));
    }
}

static bool is_padding(const uint8_t *bytes, size_t size)
{
    return size == 0 || (bytes[0] == 0 && memcmp(bytes, bytes + 1, size - 1) == 0);
}

void dmm_dense_note_losses(dmm_context *ctx, const dmm_scene *scene, const char *format,
                           const char *key, unsigned holds)
{
    static const struct {
        const char *key;
        bool is_text; /* of which only the lines that are spelled out say anything more */
        const char *what;
    } headers[] = {
        {DMM_KEY_BINVOX, true, "the rest of the binvox header"},
        {DMM_KEY_NIFTI, false, "the rest of the NIfTI header"},
        {DMM_KEY_NIFTI_EXTENSIONS, false, "the NIfTI extensions"},
        {DMM_KEY_NIFTI_SCALING, false,
         "the NIfTI scaling of values; they are written as they were stored"},
        {DMM_KEY_NRRD, true, "the rest of the NRRD header"},
    };
    const dmm_model *model = dmm_scene_model(scene, 0);
    dmm_placement frame;
    if (!(holds & DMM_HOLDS_PLACEMENT) && dmm_model_placement(model, &frame)) {
        dmm_note(ctx, "%s has no place for the spacing, origin and orientation", format);
    }
    if (!(holds & DMM_HOLDS_PALETTE) && dmm_scene_palette(scene)) {
        dmm_note(ctx, "%s has no place for the palette; values are written without their colours",
                 format);
    }
    for (size_t i = 0; i < DMM_COUNT_OF(headers); i++) {
        size_t size = 0;
        const void *kept = dmm_attributes_get(dmm_model_attributes(model), headers[i].key, &size);
        if (kept && !is_padding(kept, size) && (!headers[i].is_text || memchr(kept, '\n', size)) &&
            strncmp(headers[i].key, key, strlen(key)) != 0) {
            dmm_note(ctx, "%s has no place for %s", format, headers[i].what);
        }
    }
}
