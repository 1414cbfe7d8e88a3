/* The six relief matrices of a box. An entry counts the empty voxels between a face and the first
 * filled voxel on its ray. The x faces are indexed [z][y], the y faces [z][x] and the z faces
 * [y][x], never mirrored. Include <dmm.h>. */
#ifndef DMM_RELIEFS_H
#define DMM_RELIEFS_H

#include <dmm/grid.h>

/* The depth of a ray that meets nothing. */
#define DMM_INFINITE UINT32_MAX
#define DMM_FACES 6

/* A face's axis is its number modulo 3. */
typedef enum dmm_face {
    DMM_FACE_MINUS_X = 0,
    DMM_FACE_MINUS_Y = 1,
    DMM_FACE_MINUS_Z = 2,
    DMM_FACE_PLUS_X = 3,
    DMM_FACE_PLUS_Y = 4,
    DMM_FACE_PLUS_Z = 5
} dmm_face;

typedef struct dmm_reliefs dmm_reliefs;

/* "-x" to "+z". */
DMM_API const char *dmm_face_name(dmm_face face);

/* Every entry starts infinite. */
DMM_API dmm_status dmm_reliefs_new(dmm_context *ctx, const uint32_t size[3], dmm_reliefs **reliefs);
/* Depths are from the faces of the grid's declared box. */
DMM_API dmm_status dmm_reliefs_from_grid(dmm_context *ctx, const dmm_grid *grid,
                                         dmm_reliefs **reliefs);
DMM_API void dmm_reliefs_free(dmm_reliefs *reliefs);

DMM_API const uint32_t *dmm_reliefs_size(const dmm_reliefs *reliefs);
DMM_API uint32_t dmm_reliefs_rows(const dmm_reliefs *reliefs, dmm_face face);
DMM_API uint32_t dmm_reliefs_columns(const dmm_reliefs *reliefs, dmm_face face);
/* Rows times columns entries, row by row. */
DMM_API const uint32_t *dmm_reliefs_matrix(const dmm_reliefs *reliefs, dmm_face face);
/* Refuses a depth that is neither DMM_INFINITE nor below the ray's length, naming its place. */
DMM_API dmm_status dmm_reliefs_set(dmm_context *ctx, dmm_reliefs *reliefs, dmm_face face,
                                   uint32_t row, uint32_t column, uint32_t depth);
/* The tight box around all witnesses. */
DMM_API dmm_box dmm_reliefs_box(const dmm_reliefs *reliefs);
DMM_API bool dmm_reliefs_equal(const dmm_reliefs *a, const dmm_reliefs *b);

/* Whether all 15 pair checks hold. */
DMM_API bool dmm_reliefs_valid(const dmm_reliefs *reliefs);
/* The voxels that no relief carves, with value 1. Defined for invalid reliefs too. */
DMM_API dmm_status dmm_reliefs_hull(dmm_context *ctx, const dmm_reliefs *reliefs, dmm_grid **hull);

#endif
