/* What the parts of the VOX reader and writer share. */
#ifndef DMM_FORMATS_VOX_VOX_H
#define DMM_FORMATS_VOX_VOX_H

#include "formats/format.h"
#include "libdmm/model/layout/skeleton.h"

/* Model attributes that only --exact makes. */
#define DMM_VOX_ORDER_KEY "vox.order"
#define DMM_VOX_DEFLATE_KEY "vox.deflate"

enum {
    DMM_VOX_SIDE = 256,               /* what a byte can address */
    DMM_VOX_MAX_DECLARED_SIDE = 4096, /* exporters do overstate SIZE, but not absurdly */
    DMM_VOX_SCANS = 48,
    DMM_VOX_SIZE_BYTES = 12
};

/* The list of an XYZI chunk: x, y, z and a colour for each voxel. */
typedef struct dmm_xyzi {
    const uint8_t *voxels;
    size_t count;
} dmm_xyzi;

typedef struct dmm_xyzi_survey {
    uint64_t scans; /* a bit for each scan that the list follows */
    size_t outside;
} dmm_xyzi_survey;

dmm_xyzi_survey dmm_xyzi_inspect(dmm_xyzi list, const uint32_t size[3]);
/* The last duplicate wins, colour 0 is empty, and voxels outside the box are left out. */
dmm_status dmm_xyzi_to_grid(dmm_context *ctx, dmm_xyzi list, const dmm_xyzi_survey *survey,
                            const uint32_t size[3], dmm_grid **grid);
/* Fills four bytes for each of the grid's voxels, whose places and values must fit a byte. */
dmm_status dmm_xyzi_from_grid(dmm_context *ctx, const dmm_grid *grid, unsigned scan,
                              uint8_t *voxels);

/* Keeps the list, as it differs from the model's grid, in the model's attribute. */
dmm_status dmm_vox_keep_order(dmm_context *ctx, dmm_model *model, dmm_xyzi list);
/* Appends the count and the voxels that were kept, where they still make up this grid. */
dmm_status dmm_vox_restore_order(dmm_context *ctx, const dmm_model *model, const dmm_grid *grid,
                                 dmm_buffer *out, bool *restored);

/* Teardown's TDCZ content: three sides and a zlib stream. */
dmm_status dmm_tdcz_to_grid(dmm_context *ctx, dmm_cursor content, dmm_grid **grid);
dmm_status dmm_tdcz_from_grid(dmm_context *ctx, const dmm_grid *grid, dmm_buffer *out);

bool dmm_slab6_recognizes(const dmm_input_head *head);
dmm_status dmm_slab6_read(dmm_context *ctx, const uint8_t *bytes, size_t size, dmm_scene *scene);

/* A scene on its way into a file: grids of palette indices, and a skeleton that fits them. */
typedef struct dmm_vox_plan {
    const dmm_scene *scene;
    dmm_grid **grids;
    size_t count;
    size_t capacity;
    dmm_skeleton skeleton;
    dmm_buffer storage; /* behind the skeleton, where it is not the scene's own */
    bool has_palette;
    dmm_color palette[DMM_PALETTE_SIZE];
} dmm_vox_plan;

/* Appends a grid, which the plan takes even on failure. */
dmm_status dmm_vox_plan_add(dmm_context *ctx, dmm_vox_plan *plan, dmm_grid *grid);
/* Makes the buffer, which the plan takes even on failure, its skeleton. */
dmm_status dmm_vox_plan_adopt(dmm_context *ctx, dmm_vox_plan *plan, dmm_buffer *skeleton);

/* The steps of a plan, in order. */
dmm_status dmm_vox_plan_indices(dmm_context *ctx, dmm_vox_plan *plan);
dmm_status dmm_vox_plan_skeleton(dmm_context *ctx, dmm_vox_plan *plan);
dmm_status dmm_vox_plan_tiles(dmm_context *ctx, dmm_vox_plan *plan);

/* Whether a model cannot be one chunk, given its byte in the skeleton. */
bool dmm_vox_needs_tiles(const dmm_grid *grid, unsigned flags);

dmm_read_fn dmm_vox_read;
dmm_write_scene_fn dmm_vox_write;

#endif
