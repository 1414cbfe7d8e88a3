/* Splits a VOX file into grids, a palette and the skeleton of all the rest. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

enum { SIGNATURE_BYTES = 4, VERSION_BYTES = 4 };

/* A model costs memory by its declared sides, whatever it holds. */
enum { BYTES_A_SLICE = 8, BYTES_A_MODEL = 512 };

typedef struct reader {
    bool exact;
    dmm_scene *scene;
    dmm_skeleton file; /* the file's own chunks, not yet elided */
    dmm_cursor main_content;
    uint64_t palette_offset; /* of the last RGBA, which is the one that counts */
    bool has_nodes;
    dmm_cursor sizes; /* the chunks from the next SIZE on */
    uint64_t memory;
    dmm_buffer skeleton;
    unsigned scan; /* of the latest model */
    size_t outside;
    size_t covered;
    size_t reordered;
    size_t recompressed;
} reader;

static bool is_essential(uint32_t id)
{
    return id == DMM_VOX_SIZE || id == DMM_VOX_RGBA || dmm_chunk_is_voxels(id) ||
           dmm_chunk_is_node(id);
}

/* Chunks are read past what MAIN claims, since some writers claim too little. What is left there
 * once they stop making sense is trailing bytes. */
static dmm_status find_chunks(dmm_context *ctx, reader *state, dmm_cursor rest, uint32_t claimed)
{
    dmm_cursor walk = rest;
    size_t end = 0;
    size_t sizes = 0;
    size_t models = 0;
    dmm_chunk chunk = {0};
    for (; dmm_chunk_next(&walk, &chunk) && (end < claimed || chunk.id); chunk.id = 0) {
        end = walk.position;
        sizes += chunk.id == DMM_VOX_SIZE;
        models += dmm_chunk_is_voxels(chunk.id);
        state->has_nodes |= dmm_chunk_is_node(chunk.id);
        if (chunk.id == DMM_VOX_RGBA) {
            state->palette_offset = chunk.content.base;
        }
    }
    /* Some writers count the headers in. */
    const bool counts_headers =
        end == rest.size && (claimed == end + DMM_VOX_CHUNK_HEADER || claimed == end + rest.base);
    if (claimed > rest.size && !counts_headers) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, rest.base + rest.size,
                           "the file is cut short: it holds %zu of the %" PRIu32
                           " bytes of chunks that it claims",
                           rest.size, claimed);
    }
    if (walk.failed && (end < claimed || is_essential(chunk.id))) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, rest.base + end,
                           "a chunk runs past the end of the file, which is cut or damaged");
    }
    if (sizes != models) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                        "the file has %zu SIZE chunks for %zu models; it is damaged", sizes,
                        models);
    }
    state->file.claimed = claimed == end ? 0 : claimed;
    state->file.actual = claimed == end ? 0 : (uint32_t)end;
    state->file.chunks = dmm_cursor_split(&rest, end);
    state->file.trailing = dmm_cursor_split(&rest, dmm_cursor_left(&rest));
    state->sizes = state->file.chunks;
    return DMM_OK;
}

static dmm_status open_file(dmm_context *ctx, reader *state, dmm_cursor file)
{
    if (file.size > UINT32_MAX) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a VOX file cannot be larger than 4 GiB");
    }
    dmm_cursor_take(&file, SIGNATURE_BYTES);
    state->file.version = dmm_cursor_u32(&file);
    const uint32_t id = dmm_cursor_u32(&file);
    const uint32_t content = dmm_cursor_u32(&file);
    const uint32_t claimed = dmm_cursor_u32(&file);
    if (file.failed) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_TRUNCATED, file.size,
                           "the file is cut short inside its header");
    }
    state->main_content = dmm_cursor_split(&file, content);
    if (id != DMM_VOX_MAIN || file.failed) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, SIGNATURE_BYTES + VERSION_BYTES,
                           "no MAIN chunk follows the header; the file is damaged");
    }
    return find_chunks(ctx, state, dmm_cursor_split(&file, dmm_cursor_left(&file)), claimed);
}

/* The nth SIZE belongs to the nth model, wherever the two stand. */
static dmm_status next_size(dmm_context *ctx, reader *state, uint32_t size[3])
{
    dmm_chunk chunk = {0};
    while (chunk.id != DMM_VOX_SIZE && dmm_chunk_next(&state->sizes, &chunk)) {
    }
    for (int i = 0; i < 3; i++) {
        size[i] = dmm_cursor_u32(&chunk.content);
    }
    if (chunk.content.failed) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, chunk.content.base,
                           "a SIZE chunk is too short for three sides; the file is damaged");
    }
    if (DMM_MAX(size[0], DMM_MAX(size[1], size[2])) > DMM_VOX_MAX_DECLARED_SIDE) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_LIMIT, chunk.content.base,
                           "a model claims to be %" PRId32 "x%" PRId32 "x%" PRId32
                           ", but a side may be 0 to %d; the file is damaged",
                           (int32_t)size[0], (int32_t)size[1], (int32_t)size[2],
                           DMM_VOX_MAX_DECLARED_SIDE);
    }
    state->memory += BYTES_A_MODEL + (uint64_t)size[2] * BYTES_A_SLICE;
    return dmm_require_memory(ctx, state->memory, "the list of models");
}

static dmm_status read_xyzi(dmm_context *ctx, reader *state, dmm_cursor *content,
                            const uint32_t size[3])
{
    dmm_xyzi list = {.count = dmm_cursor_u32(content)};
    list.voxels = dmm_cursor_take(content, (uint64_t)list.count * 4);
    if (!list.voxels) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, content->base,
                           "an XYZI chunk claims %zu voxels in %zu bytes; the file is damaged",
                           list.count, content->size);
    }
    const dmm_xyzi_survey survey = dmm_xyzi_inspect(list, size);
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(dmm_xyzi_to_grid(ctx, list, &survey, size, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, state->scene, grid, &model));
    /* A small model follows many scans, and the latest model's is the cheapest to store. */
    if (!(survey.scans >> state->scan & 1)) {
        state->scan = survey.scans ? (unsigned)__builtin_ctzll(survey.scans) : 0;
    }
    const size_t kept = (size_t)dmm_grid_count(grid);
    state->outside += survey.outside;
    state->covered += list.count - survey.outside - kept;
    state->reordered += !survey.scans;
    const bool differs = !survey.scans || kept != list.count;
    return state->exact && differs ? dmm_vox_keep_order(ctx, model, list) : DMM_OK;
}

static dmm_status read_tdcz(dmm_context *ctx, reader *state, dmm_cursor *content,
                            const uint32_t size[3])
{
    dmm_grid *grid = NULL;
    dmm_model *model = NULL;
    DMM_TRY(dmm_tdcz_to_grid(ctx, *content, &grid));
    DMM_TRY(dmm_scene_add_grid(ctx, state->scene, grid, &model));
    if (memcmp(size, dmm_grid_size(grid), 3 * sizeof *size) != 0) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_CORRUPT, content->base,
                           "a TDCZ chunk and its SIZE chunk disagree; the file is damaged");
    }
    dmm_cursor_take(content, content->size);
    /* Another zlib may write other bytes, so --exact relies on none. */
    if (state->exact) {
        return dmm_attributes_set(ctx, dmm_model_attributes(model), DMM_VOX_DEFLATE_KEY,
                                  content->data, content->size);
    }
    dmm_buffer again = {0};
    const dmm_status status = dmm_tdcz_from_grid(ctx, grid, &again);
    state->recompressed += status == DMM_OK && (again.size != content->size ||
                                                memcmp(again.data, content->data, again.size) != 0);
    dmm_buffer_release(&again);
    return status;
}

static dmm_status read_model(dmm_context *ctx, reader *state, dmm_chunk *chunk)
{
    uint32_t size[3];
    DMM_TRY(next_size(ctx, state, size));
    DMM_TRY(chunk->id == DMM_VOX_XYZI ? read_xyzi(ctx, state, &chunk->content, size)
                                      : read_tdcz(ctx, state, &chunk->content, size));
    const bool oversize = DMM_MAX(size[0], DMM_MAX(size[1], size[2])) > DMM_VOX_SIDE;
    dmm_buffer_byte(&state->skeleton, (uint8_t)(state->scan | (oversize ? DMM_VOX_OVERSIZE : 0)));
    return DMM_OK;
}

static void read_palette(reader *state, dmm_cursor *content)
{
    const bool counts = content->base == state->palette_offset;
    const size_t size = counts ? DMM_MIN(content->size, DMM_VOX_PALETTE_BYTES) : 0;
    dmm_buffer_uint(&state->skeleton, size, 2);
    if (size) {
        uint8_t bytes[DMM_VOX_PALETTE_BYTES] = {0};
        memcpy(bytes, dmm_cursor_take(content, size), size);
        dmm_color palette[DMM_PALETTE_SIZE];
        for (size_t i = 0; i < DMM_PALETTE_SIZE; i++) {
            const uint8_t *color = bytes + 4 * i;
            palette[(i + 1) % DMM_PALETTE_SIZE] =
                (dmm_color){color[0], color[1], color[2], color[3]};
        }
        dmm_scene_set_palette(state->scene, palette);
    }
}

static dmm_status read_chunks(dmm_context *ctx, reader *state)
{
    dmm_buffer *out = &state->skeleton;
    dmm_skeleton_put_header(out, &state->file);
    dmm_chunk_put(out, &(dmm_chunk){.id = DMM_VOX_MAIN, .content = state->main_content});
    dmm_cursor chunks = state->file.chunks;
    for (dmm_chunk chunk; dmm_chunk_next(&chunks, &chunk);) {
        const size_t mark = dmm_chunk_begin(out, chunk.id);
        if (chunk.id == DMM_VOX_SIZE) {
            dmm_cursor_take(&chunk.content, DMM_VOX_SIZE_BYTES);
        } else if (chunk.id == DMM_VOX_RGBA) {
            read_palette(state, &chunk.content);
        } else if (dmm_chunk_is_voxels(chunk.id)) {
            DMM_TRY(read_model(ctx, state, &chunk));
        }
        dmm_chunk_end_like(out, mark, &chunk);
    }
    dmm_vox_put_rest(out, state->file.trailing);
    DMM_TRY(dmm_buffer_status(ctx, out));
    DMM_TRY(dmm_attributes_set(ctx, dmm_scene_attributes(state->scene), DMM_VOX_KEY, out->data,
                               out->size));
    return state->has_nodes ? dmm_scene_check_graph(ctx, state->scene) : DMM_OK;
}

static const char *plural(size_t count)
{
    return count == 1 ? "" : "s";
}

/* How a file lists its voxels only matters on the way to a format that could keep it. */
static void note_losses(dmm_context *ctx, const reader *state, const dmm_file_options *options)
{
    const bool could_keep = options->keep == DMM_KEEP_ALL && options->to &&
                            (strcmp(options->to, "dmm") == 0 || strcmp(options->to, "vox") == 0);
    const char *remedy = could_keep ? "; --exact keeps all entries" : "";
    if (state->outside) {
        dmm_note(ctx, "dropped %zu voxel%s outside the model's SIZE%s", state->outside,
                 plural(state->outside), remedy);
    }
    if (state->covered) {
        dmm_note(ctx, "dropped %zu duplicate or colour 0 voxel%s%s", state->covered,
                 plural(state->covered), remedy);
    }
    if (state->reordered && could_keep) {
        dmm_note(ctx, "dropped the order of the voxels in %zu model%s; --exact keeps it",
                 state->reordered, plural(state->reordered));
    }
    if (state->recompressed && could_keep) {
        dmm_note(ctx, "%zu TDCZ chunk%s will be compressed anew; --exact keeps the bytes",
                 state->recompressed, plural(state->recompressed));
    }
}

static dmm_status read_bytes(dmm_context *ctx, const uint8_t *bytes, size_t size,
                             const dmm_file_options *options, dmm_scene *scene)
{
    if (dmm_slab6_recognizes(&(dmm_input_head){bytes, size, size})) {
        return dmm_slab6_read(ctx, bytes, size, scene);
    }
    if (size < SIGNATURE_BYTES || memcmp(bytes, "VOX ", SIGNATURE_BYTES) != 0) {
        return DMM_FAIL_AT(ctx, DMM_ERROR_FORMAT, 0,
                           "not a VOX file: it neither starts with \"VOX \" nor has the length of "
                           "a SLAB6 file; --from names another format");
    }
    reader state = {.exact = options->exact, .scene = scene};
    dmm_status status = open_file(ctx, &state, dmm_cursor_over(bytes, size));
    if (status == DMM_OK) {
        status = read_chunks(ctx, &state);
    }
    if (status == DMM_OK && !options->exact) {
        note_losses(ctx, &state, options);
    }
    dmm_buffer_release(&state.skeleton);
    return status;
}

dmm_status dmm_vox_read(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                        const dmm_receiver *receiver)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    dmm_scene *scene = NULL;
    DMM_TRY(dmm_input_rest(ctx, input, &bytes, &size));
    DMM_TRY(dmm_scene_new(ctx, &scene));
    const dmm_status status = read_bytes(ctx, bytes, size, options, scene);
    if (status != DMM_OK) {
        dmm_scene_free(scene);
        return status;
    }
    return receiver->scene(ctx, receiver->user, scene);
}
