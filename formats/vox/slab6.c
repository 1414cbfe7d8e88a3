/* SLAB6's .vox: three sides, a byte a voxel with z fastest, and 256 colours of six bits a channel.
 * 255 is empty. Its y points at the viewer and its z down, so both are reversed here. */
#include "formats/vox/vox.h"
#include "libdmm/base/memory.h"

enum { PALETTE_BYTES = 3 * DMM_PALETTE_SIZE };

/* With no signature, only the length can tell. */
bool dmm_slab6_recognizes(const dmm_input_head *head)
{
    dmm_cursor header = dmm_cursor_over(head->bytes, head->size);
    uint64_t voxels = 1;
    for (int i = 0; i < 3; i++) {
        const uint32_t side = dmm_cursor_u32(&header);
        voxels *= side <= DMM_VOX_MAX_DECLARED_SIDE ? side : 0;
    }
    return voxels && head->total_size == DMM_VOX_SIZE_BYTES + voxels + PALETTE_BYTES;
}

static uint8_t widen(uint8_t channel)
{
    return (uint8_t)((DMM_MIN(channel, 63) * 255 + 31) / 63);
}

dmm_status dmm_slab6_read(dmm_context *ctx, const uint8_t *bytes, size_t size, dmm_scene *scene)
{
    dmm_cursor file = dmm_cursor_over(bytes, size);
    uint32_t sides[3];
    for (int i = 0; i < 3; i++) {
        sides[i] = dmm_cursor_u32(&file);
    }
    const size_t plane = (size_t)sides[1] * sides[2];
    const uint8_t *voxels = dmm_cursor_take(&file, plane * sides[0]);
    dmm_grid *grid = NULL;
    DMM_TRY(dmm_grid_new(ctx, sides, &grid));
    dmm_status status = DMM_OK;
    uint8_t row[DMM_VOX_MAX_DECLARED_SIDE];
    for (uint32_t y = 0; y < sides[1] && status == DMM_OK; y++) {
        for (uint32_t z = 0; z < sides[2] && status == DMM_OK; z++) {
            const uint8_t *first = voxels + plane - 1 - ((size_t)y * sides[2] + z);
            for (uint32_t x = 0; x < sides[0]; x++) {
                row[x] = (uint8_t)(first[x * plane] + 1);
            }
            status = dmm_grid_set_row_bytes(ctx, grid, y, z, row);
        }
    }
    if (status != DMM_OK) {
        dmm_grid_free(grid);
        return status;
    }
    dmm_color palette[DMM_PALETTE_SIZE];
    for (unsigned i = 1; i <= DMM_PALETTE_SIZE; i++) {
        const uint8_t *color = dmm_cursor_take(&file, 3);
        palette[i % DMM_PALETTE_SIZE] =
            (dmm_color){widen(color[0]), widen(color[1]), widen(color[2]), 255};
    }
    dmm_scene_set_palette(scene, palette);
    dmm_note(ctx, "this is a SLAB6 file; it is written back as a MagicaVoxel file");
    return dmm_scene_add_grid(ctx, scene, grid, NULL);
}
