/* The input is taken a chunk of rows at a time, and the slices of a chunk go to the threads. An
 * array is read as it lies, and turned afterwards. */
#include "formats/grid/dense.h"

#include "libdmm/base/memory.h"
#include "libdmm/base/parallel.h"

#include <inttypes.h>

enum {
    /* Threads start anew for each chunk. Only a stream's has to be held in memory. */
    FILE_CHUNK_BYTES = 64 << 20,
    STREAM_CHUNK_BYTES = 8 << 20,
    TASK_BYTES = 1 << 20,
    BLOCK_BYTES = 96 << 10,
    MAX_ROW_BYTES = 64 << 20,
    LEAST_STREAMED_VOXELS = 1 << 25,
};

/* One layer that is being read. */
typedef struct lane {
    dmm_grid *grid;
    dmm_labels labels;
} lane;

typedef struct dense_job {
    const dmm_array *array;
    dmm_input *input;
    dmm_row_decoder decoder;
    uint32_t size[3]; /* in the file's order */
    uint64_t row_bits;
    lane *lanes; /* several only where layers interleave */
    uint32_t lane_count;
    uint64_t bytes_read;
    atomic_bool met_negative_zero;
    /* The chunk: rows of the lanes' grids, counted through their slices. */
    const uint8_t *chunk;
    uint64_t first_row;
    uint64_t end_row;
    uint64_t rows_per_task; /* whole slices */
} dense_job;

bool dmm_dense_streams(const dmm_array *array)
{
    return dmm_array_is_x_fastest(array) && array->layers == 1 &&
           array->size[2] > DMM_SLAB_HEIGHT && dmm_array_elements(array) >= LEAST_STREAMED_VOXELS;
}

/* Spreads whole bytes, and returns where the first wanted bit landed. */
static const uint8_t *unpack_bits(const uint8_t *bytes, uint64_t first, uint32_t count,
                                  bool high_first, uint8_t *room)
{
    const uint64_t ones = UINT64_C(0x0101010101010101);
    const uint64_t pick = high_first ? UINT64_C(0x0102040810204080) : UINT64_C(0x8040201008040201);
    for (size_t i = 0; i * 8 < first % 8 + count; i++) {
        const uint64_t picked = bytes[first / 8 + i] * ones & pick;
        dmm_store_le(room + i * 8, (picked + ones * 0x7f) >> 7 & ones, 8);
    }
    return room + first % 8;
}

/* The row starts that many bits into the bytes. */
static const uint8_t *row_elements(const dense_job *job, const uint8_t *bytes, uint64_t first_bit,
                                   uint32_t lane_index, uint8_t *room)
{
    if (job->array->packed_bits) {
        return unpack_bits(bytes, first_bit, job->size[0], job->array->big_endian, room);
    }
    const uint8_t *elements = bytes + first_bit / 8;
    if (job->lane_count == 1) {
        return elements;
    }
    const size_t width = dmm_type_size(job->array->type);
    for (size_t byte = 0; byte < width; byte++) {
        for (size_t x = 0; x < job->size[0]; x++) {
            room[x * width + byte] = elements[(x * job->lane_count + lane_index) * width + byte];
        }
    }
    return room;
}

/* What one task works with. */
typedef struct workspace {
    dmm_row_decoder decoder;
    uint8_t *row;
    uint8_t *block;
} workspace;

/* The rows start <= row < end, which are few enough to stay in the cache. */
static dmm_status decode_block(dmm_context *ctx, const dense_job *job, const workspace *space,
                               uint64_t start, uint64_t end)
{
    const uint64_t first_bit = (start - job->first_row) * job->row_bits;
    const uint8_t *bytes = job->chunk + first_bit / 8;
    if (dmm_input_is_mapped(job->input)) {
        const size_t size = (size_t)((first_bit % 8 + (end - start) * job->row_bits + 7) / 8);
        DMM_TRY(dmm_input_copy(ctx, job->input, bytes, size, space->block));
        bytes = space->block;
    }
    for (uint32_t i = 0; i < job->lane_count; i++) {
        lane *target = &job->lanes[i];
        uint32_t y = (uint32_t)(start % job->size[1]);
        uint32_t z = (uint32_t)(start / job->size[1]);
        for (uint64_t row = 0; row < end - start; row++) {
            const uint8_t *elements =
                row_elements(job, bytes, first_bit % 8 + row * job->row_bits, i, space->row);
            DMM_TRY(dmm_row_decode(ctx, &space->decoder, elements, &target->labels, target->grid, y,
                                   z));
            if (++y == job->size[1]) {
                y = 0;
                z++;
            }
        }
    }
    return DMM_OK;
}

static dmm_status decode_rows(dmm_context *ctx, void *user, size_t item, unsigned worker)
{
    (void)worker;
    const dense_job *job = user;
    const uint64_t start = (job->first_row / job->rows_per_task + item) * job->rows_per_task;
    const uint64_t end = DMM_MIN(start + job->rows_per_task, job->end_row);
    const uint64_t step = DMM_MAX(UINT64_C(8) * BLOCK_BYTES / job->row_bits, 1);
    workspace space = {
        .decoder = job->decoder,
        .row = dmm_alloc(ctx, job->size[0] + 16, dmm_type_size(job->decoder.type)),
        .block =
            dmm_alloc(ctx, dmm_input_is_mapped(job->input) ? step * job->row_bits / 8 + 2 : 0, 1),
    };
    space.decoder.runs = dmm_alloc(ctx, job->size[0], sizeof(dmm_run));
    dmm_status status = space.decoder.runs && space.row && space.block ? DMM_OK : dmm_failure(ctx);
    for (uint64_t row = DMM_MAX(start, job->first_row); status == DMM_OK && row < end;
         row += step) {
        status = decode_block(ctx, job, &space, row, DMM_MIN(row + step, end));
    }
    free(space.decoder.runs);
    free(space.row);
    free(space.block);
    return status;
}

static dmm_status too_short(dmm_context *ctx, const dmm_array *array, uint64_t present)
{
    return DMM_FAIL(ctx, DMM_ERROR_TRUNCATED,
                    "the header promises %" PRIu64 " bytes of voxels, but only %" PRIu64
                    " follow; the file is cut short",
                    dmm_array_bytes(array), present);
}

static dmm_status read_chunk(dmm_context *ctx, dense_job *job)
{
    const size_t wanted = (size_t)(((job->end_row - job->first_row) * job->row_bits + 7) / 8);
    size_t present = 0;
    DMM_TRY(dmm_input_peek(ctx, job->input, wanted, &job->chunk, &present));
    if (present < wanted) {
        return too_short(ctx, job->array, job->bytes_read + present);
    }
    const size_t tasks =
        (size_t)((job->end_row - 1) / job->rows_per_task - job->first_row / job->rows_per_task + 1);
    if (dmm_row_needs_labels(&job->decoder)) {
        for (size_t task = 0; task < tasks; task++) {
            DMM_TRY(decode_rows(ctx, job, task, 0));
        }
    } else {
        DMM_TRY(dmm_parallel_for(ctx, NULL, tasks, decode_rows, job));
    }
    dmm_input_consume(job->input, wanted);
    job->bytes_read += wanted;
    dmm_progress(ctx, "reading", (double)job->bytes_read / (double)dmm_array_bytes(job->array));
    return DMM_OK;
}

/* Gives each lane a new grid of the next `height` slices. */
static dmm_status read_slices(dmm_context *ctx, dense_job *job, uint32_t height)
{
    for (uint32_t i = 0; i < job->lane_count; i++) {
        dmm_grid_free(job->lanes[i].grid);
        job->lanes[i].grid = NULL;
        DMM_TRY(dmm_grid_new(ctx, (uint32_t[3]){job->size[0], job->size[1], height},
                             &job->lanes[i].grid));
    }
    const uint64_t rows = (uint64_t)job->size[1] * height;
    if (rows == 0 || job->row_bits == 0) {
        return DMM_OK;
    }
    /* Eight rows of packed bits end on a byte. */
    const uint64_t step = job->array->packed_bits ? 8 : 1;
    const uint64_t chunk_bytes =
        dmm_input_size(job->input) == DMM_UNKNOWN_SIZE ? STREAM_CHUNK_BYTES : FILE_CHUNK_BYTES;
    const uint64_t chunk_bits = 8 * DMM_MIN(chunk_bytes, ctx->max_memory / 8);
    const uint64_t chunk_rows = DMM_MAX(chunk_bits / job->row_bits / step, 1) * step;
    const uint64_t slices = UINT64_C(8) * TASK_BYTES / (job->row_bits * job->size[1]);
    job->rows_per_task = DMM_MAX(slices, 1) * job->size[1];
    for (job->first_row = 0; job->first_row < rows; job->first_row = job->end_row) {
        job->end_row = DMM_MIN(job->first_row + chunk_rows, rows);
        DMM_TRY(read_chunk(ctx, job));
    }
    return DMM_OK;
}

/* Moves the lane's grid and labels into a new model. */
static dmm_status add_model(dmm_context *ctx, const dense_job *job, lane *from, dmm_scene *scene)
{
    dmm_orientation turn = {0};
    for (uint8_t i = 0; i < 3; i++) {
        turn.from[job->array->order[i]] = i;
    }
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_grid_orient(ctx, from->grid, &turn, &grid));
    dmm_model *model = NULL;
    DMM_TRY(dmm_scene_add_grid(ctx, scene, grid, &model));
    DMM_TRY(dmm_row_describe(ctx, &job->decoder, &from->labels, model));
    dmm_labels_release(&from->labels);
    return DMM_OK;
}

static dmm_status read_whole(dmm_context *ctx, dense_job *job, dmm_scene *scene)
{
    for (uint32_t layer = 0; layer < job->array->layers; layer += job->lane_count) {
        DMM_TRY(read_slices(ctx, job, job->size[2]));
        for (lane *next = job->lanes; next < job->lanes + job->lane_count; next++) {
            DMM_TRY(dmm_labels_sort(ctx, &next->labels, job->array->type, &next->grid));
            DMM_TRY(add_model(ctx, job, next, scene));
        }
    }
    return DMM_OK;
}

static dmm_status read_slabs(dmm_context *ctx, dense_job *job, dmm_slab_sink *sink,
                             dmm_scene *scene)
{
    lane *only = job->lanes;
    for (uint32_t z = 0; z < job->size[2]; z += DMM_SLAB_HEIGHT) {
        DMM_TRY(read_slices(ctx, job, DMM_MIN(DMM_SLAB_HEIGHT, job->size[2] - z)));
        DMM_TRY(sink->take(ctx, sink, job->size, only->grid));
        if (job->decoder.type == DMM_TYPE_BIT && dmm_grid_max_value(only->grid) > 1) {
            job->decoder.type = DMM_TYPE_U8;
        }
    }
    dmm_grid_free(only->grid);
    only->grid = NULL;
    DMM_TRY(dmm_grid_new(ctx, job->size, &only->grid));
    return add_model(ctx, job, only, scene);
}

static dmm_status read_to_end(dmm_context *ctx, dmm_input *input)
{
    const uint8_t *bytes = NULL;
    size_t size = 0;
    DMM_TRY(dmm_input_peek(ctx, input, TASK_BYTES, &bytes, &size));
    if (size != 0) {
        dmm_note(ctx, "%s%zu bytes after the last voxel were left out",
                 size < TASK_BYTES ? "" : "at least ", size);
    }
    return DMM_OK;
}

static dmm_status check_length(dmm_context *ctx, const dense_job *job)
{
    const uint64_t size = dmm_input_size(job->input);
    const uint64_t left = size - dmm_input_position(job->input);
    if (size != DMM_UNKNOWN_SIZE && left < dmm_array_bytes(job->array)) {
        return too_short(ctx, job->array, left);
    }
    if (job->row_bits / 8 > MAX_ROW_BYTES) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "a row of all the layers is over %d MiB long",
                        MAX_ROW_BYTES >> 20);
    }
    return DMM_OK;
}

static dmm_status read_scene(dmm_context *ctx, dense_job *job, const dmm_dense_reading *reading,
                             dmm_scene *scene)
{
    if (reading->sink && dmm_dense_streams(job->array)) {
        DMM_TRY(read_slabs(ctx, job, reading->sink, scene));
    } else {
        DMM_TRY(read_whole(ctx, job, scene));
    }
    if (atomic_load(&job->met_negative_zero)) {
        dmm_note(ctx, "negative zero counts as empty, and loses its sign");
    }
    return reading->last_in_file ? read_to_end(ctx, job->input) : DMM_OK;
}

dmm_status dmm_dense_read(dmm_context *ctx, dmm_input *input, const dmm_dense_reading *reading,
                          dmm_scene **scene)
{
    *scene = NULL;
    const dmm_array *array = &reading->array;
    dense_job job = {
        .array = array,
        .input = input,
        .decoder = {.type = array->type,
                    .big_endian = array->big_endian && dmm_type_has_byte_order(array->type)},
        .lane_count = array->interleaved ? array->layers : 1,
    };
    job.decoder.met_negative_zero = &job.met_negative_zero;
    dmm_threshold threshold;
    if (reading->threshold) {
        const bool scaled = reading->slope != 0;
        threshold = dmm_threshold_for(array->type, *reading->threshold, scaled ? reading->slope : 1,
                                      scaled ? reading->intercept : 0);
        job.decoder.threshold = &threshold;
    }
    for (int i = 0; i < 3; i++) {
        job.size[i] = array->size[array->order[i]];
    }
    dmm_box region;
    for (int i = 0; reading->region && i < 3; i++) {
        region.min[i] = reading->region->min[array->order[i]];
        region.max[i] = reading->region->max[array->order[i]];
        job.decoder.region = &region;
    }
    job.row_bits = (uint64_t)job.size[0] * job.lane_count *
                   (array->packed_bits ? 1 : 8 * dmm_type_size(array->type));
    DMM_TRY(check_length(ctx, &job));
    job.lanes = dmm_alloc_zeroed(ctx, job.lane_count, sizeof *job.lanes);
    if (!job.lanes) {
        return dmm_failure(ctx);
    }
    dmm_status status = dmm_scene_new(ctx, scene);
    if (status == DMM_OK) {
        status = read_scene(ctx, &job, reading, *scene);
    }
    for (uint32_t i = 0; i < job.lane_count; i++) {
        dmm_grid_free(job.lanes[i].grid);
        dmm_labels_release(&job.lanes[i].labels);
    }
    free(job.lanes);
    if (status != DMM_OK) {
        dmm_scene_free(*scene);
        *scene = NULL;
    }
    return status;
}

void dmm_dense_take_scaling(dmm_model *model, double *slope, double *intercept)
{
    size_t size = 0;
    const uint8_t *floats =
        dmm_attributes_get(dmm_model_attributes(model), DMM_KEY_NIFTI_SCALING, &size);
    const bool scaled = floats && size == 2 * sizeof(float);
    *slope = scaled ? dmm_type_number(DMM_TYPE_F32, dmm_load_le(floats, 4)) : 1;
    *intercept = scaled ? dmm_type_number(DMM_TYPE_F32, dmm_load_le(floats + 4, 4)) : 0;
    dmm_attributes_remove(dmm_model_attributes(model), DMM_KEY_NIFTI_SCALING);
}

void dmm_dense_place(dmm_scene *scene, const dmm_placement *placement)
{
    for (size_t i = 0; i < dmm_scene_model_count(scene); i++) {
        dmm_model_set_placement(dmm_scene_model(scene, i), placement);
    }
}

dmm_status dmm_dense_deliver(dmm_context *ctx, dmm_status status, dmm_scene *scene,
                             const dmm_receiver *receiver)
{
    if (status != DMM_OK) {
        dmm_scene_free(scene);
        return status;
    }
    return receiver->scene(ctx, receiver->user, scene);
}
