/* Voxel lists to grids and back. Each is a radix sort away from the other, so time follows the
 * number of voxels and never the volume of the box.
 *
 * A scan's number is 8 times its row of AXES, plus bit i where axis i runs backwards. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

enum { X, Y, Z, COLOR, VOXEL_BYTES };
enum { STEP_KINDS = 27 };

/* Fastest first. */
static const uint8_t AXES[6][3] = {{X, Y, Z}, {Y, X, Z}, {X, Z, Y},
                                   {Z, X, Y}, {Y, Z, X}, {Z, Y, X}};

static bool runs_backwards(unsigned scan, unsigned axis)
{
    return scan >> axis & 1;
}

/* 0 down, 1 level, 2 up. */
static unsigned direction(uint8_t from, uint8_t to)
{
    return (unsigned)(to > from) + (unsigned)(to >= from);
}

/* A step's kind is its three directions as digits in base 3. */
static uint64_t scans_allowing(unsigned kind)
{
    const unsigned directions[3] = {kind % 3, kind / 3 % 3, kind / 9};
    /* The scans of one row that run forwards along each axis. */
    static const uint8_t forwards[3] = {0x55, 0x33, 0x0f};
    uint64_t scans = 0;
    for (unsigned row = 0; row < 6; row++) {
        uint8_t allowed = 0;
        for (unsigned i = 0; i < 3; i++) {
            const unsigned axis = AXES[row][i];
            if (directions[axis] != 1) {
                allowed = directions[axis] == 2 ? forwards[axis] : (uint8_t)~forwards[axis];
            }
        }
        scans |= (uint64_t)allowed << 8 * row;
    }
    return scans;
}

static bool is_outside(const uint8_t *voxel, const uint32_t size[3])
{
    return (voxel[X] >= size[X]) | (voxel[Y] >= size[Y]) | (voxel[Z] >= size[Z]);
}

dmm_xyzi_survey dmm_xyzi_inspect(dmm_xyzi list, const uint32_t size[3])
{
    dmm_xyzi_survey survey = {.scans = (UINT64_C(1) << DMM_VOX_SCANS) - 1};
    uint32_t kinds = 0;
    for (size_t i = 0; i < list.count; i++) {
        const uint8_t *voxel = list.voxels + i * VOXEL_BYTES;
        if (is_outside(voxel, size)) {
            survey.outside++;
        }
        if (i > 0) {
            const uint8_t *last = voxel - VOXEL_BYTES;
            kinds |= 1U << (direction(last[X], voxel[X]) + 3 * direction(last[Y], voxel[Y]) +
                            9 * direction(last[Z], voxel[Z]));
        }
    }
    for (unsigned kind = 0; kind < STEP_KINDS; kind++) {
        if (kinds >> kind & 1) {
            survey.scans &= scans_allowing(kind);
        }
    }
    return survey;
}

/* Stable, so that duplicates keep their order. */
static void sort_along(const uint8_t *from, uint8_t *to, size_t count, unsigned axis,
                       bool backwards)
{
    uint32_t places[DMM_VOX_SIDE] = {0};
    for (size_t i = 0; i < count; i++) {
        places[from[i * VOXEL_BYTES + axis]]++;
    }
    uint32_t total = 0;
    for (unsigned i = 0; i < DMM_VOX_SIDE; i++) {
        uint32_t *place = &places[backwards ? DMM_VOX_SIDE - 1 - i : i];
        const uint32_t voxels = *place;
        *place = total;
        total += voxels;
    }
    for (size_t i = 0; i < count; i++) {
        const uint8_t *voxel = from + i * VOXEL_BYTES;
        memcpy(to + (size_t)places[voxel[axis]]++ * VOXEL_BYTES, voxel, VOXEL_BYTES);
    }
}

/* The stable sorts that turn one scan into another: those of the target's slowest axes, as few as
 * leave the others already in order. Returns the place in the target's row where they start. */
static unsigned first_sort(unsigned from, unsigned to)
{
    for (unsigned first = 3; first > 0; first--) {
        const uint8_t *wanted = AXES[to / 8];
        unsigned matched = 0;
        for (unsigned i = 0; i < 3 && matched < first; i++) {
            const unsigned axis = AXES[from / 8][i];
            matched +=
                axis == wanted[matched] && runs_backwards(from, axis) == runs_backwards(to, axis);
        }
        if (matched == first) {
            return first;
        }
    }
    return 0;
}

/* From a list sorted by z, y and x. */
static dmm_status fill_rows(dmm_context *ctx, dmm_xyzi list, dmm_grid *grid)
{
    const uint32_t *size = dmm_grid_size(grid);
    const uint8_t *end = list.voxels + list.count * VOXEL_BYTES;
    dmm_run runs[DMM_VOX_SIDE];
    for (const uint8_t *voxel = list.voxels; voxel < end;) {
        const uint8_t y = voxel[Y];
        const uint8_t z = voxel[Z];
        size_t count = 0;
        dmm_run open = {0};
        for (; voxel < end && voxel[Y] == y && voxel[Z] == z; voxel += VOXEL_BYTES) {
            const uint32_t x = voxel[X];
            if (x >= size[X]) {
                continue;
            }
            if (x != open.end || voxel[COLOR] != open.value) {
                open.end = DMM_MIN(open.end, x); /* a duplicate takes the place over */
                runs[count] = open;
                count += open.start < open.end;
                open = (dmm_run){.start = x, .value = voxel[COLOR]};
            }
            open.end = x + 1;
        }
        runs[count++] = open;
        if (y < size[Y] && z < size[Z]) {
            DMM_TRY(dmm_grid_set_runs(ctx, grid, y, z, runs, count));
        }
    }
    return DMM_OK;
}

dmm_status dmm_xyzi_to_grid(dmm_context *ctx, dmm_xyzi list, const dmm_xyzi_survey *survey,
                            const uint32_t size[3], dmm_grid **grid)
{
    const unsigned first =
        survey->scans ? first_sort((unsigned)__builtin_ctzll(survey->scans), 0) : 0;
    const size_t bytes = list.count * VOXEL_BYTES;
    uint8_t *scratch = dmm_alloc(ctx, DMM_MIN(3 - first, 2), bytes);
    if (!scratch) {
        return dmm_failure(ctx);
    }
    for (unsigned axis = first; axis < 3; axis++) {
        uint8_t *sorted = scratch + (axis - first) % 2 * bytes;
        sort_along(list.voxels, sorted, list.count, axis, false);
        list.voxels = sorted;
    }
    dmm_status status = dmm_grid_new(ctx, size, grid);
    if (status == DMM_OK) {
        status = fill_rows(ctx, list, *grid);
    }
    if (status != DMM_OK) {
        dmm_grid_free(*grid);
        *grid = NULL;
    }
    free(scratch);
    return status;
}

static void list_rows(const dmm_grid *grid, uint8_t *voxels)
{
    const dmm_box box = dmm_grid_box(grid);
    dmm_run runs[DMM_VOX_MAX_DECLARED_SIDE];
    for (uint32_t z = box.min[Z]; z < box.max[Z]; z++) {
        for (uint32_t y = box.min[Y]; y < box.max[Y]; y++) {
            const size_t count = dmm_grid_get_runs(grid, y, z, runs);
            for (size_t i = 0; i < count; i++) {
                const dmm_run run = runs[i];
                const uint32_t row = y << 8 | z << 16 | (uint32_t)run.value << 24;
                for (uint32_t x = run.start; x < run.end; x++, voxels += VOXEL_BYTES) {
                    dmm_store_le(voxels, row | x, VOXEL_BYTES);
                }
            }
        }
    }
}

dmm_status dmm_xyzi_from_grid(dmm_context *ctx, const dmm_grid *grid, unsigned scan,
                              uint8_t *voxels)
{
    const size_t count = (size_t)dmm_grid_count(grid);
    const unsigned first = first_sort(0, scan);
    uint8_t *scratch = dmm_alloc(ctx, first < 3 ? count : 0, VOXEL_BYTES);
    if (!scratch) {
        return dmm_failure(ctx);
    }
    /* Indexed by the number of sorts still to come, so that the last lands in the result. */
    uint8_t *const lists[2] = {voxels, scratch};
    list_rows(grid, lists[(3 - first) % 2]);
    for (unsigned i = first; i < 3; i++) {
        const unsigned axis = AXES[scan / 8][i];
        sort_along(lists[(3 - i) % 2], lists[(2 - i) % 2], count, axis, runs_backwards(scan, axis));
    }
    free(scratch);
    return DMM_OK;
}
