/* How relief entries and voxels correspond. */
#ifndef DMM_MODEL_ENTRY_H
#define DMM_MODEL_ENTRY_H

#include "libdmm/model/reliefs.h"

#include <dmm/toolkit.h>

/* One matrix, with what it takes to index it by voxel. */
typedef struct dmm_relief_view {
    const uint32_t *entries;
    uint32_t rows;
    uint32_t columns;
    uint32_t length; /* of a ray */
    int face;
    int axis;
    int row_axis;
    int column_axis;
} dmm_relief_view;

static inline uint64_t dmm_relief_entries(const uint32_t size[3])
{
    return dmm_reliefs_memory(size) / sizeof(uint32_t);
}

static inline void dmm_relief_views(const dmm_reliefs *reliefs, dmm_relief_view views[DMM_FACES])
{
    const uint32_t *size = reliefs->size;
    for (int face = 0; face < DMM_FACES; face++) {
        const int axis = face % 3;
        const int row_axis = dmm_row_axis(axis);
        const int column_axis = dmm_column_axis(axis);
        views[face] = (dmm_relief_view){
            .entries = reliefs->matrix[face],
            .rows = size[row_axis],
            .columns = size[column_axis],
            .length = size[axis],
            .face = face,
            .axis = axis,
            .row_axis = row_axis,
            .column_axis = column_axis,
        };
    }
}

static inline uint32_t dmm_view_at(const dmm_relief_view *view, uint32_t row, uint32_t column)
{
    return view->entries[(size_t)row * view->columns + column];
}

/* Turns a coordinate into a depth, and a depth into a coordinate. */
static inline uint32_t dmm_view_mirror(const dmm_relief_view *view, uint32_t position)
{
    return dmm_depth_coordinate(view->face, position, view->length);
}

/* Returns false for an infinite entry. */
static inline bool dmm_view_witness(const dmm_relief_view *view, uint32_t row, uint32_t column,
                                    uint32_t voxel[3])
{
    const uint32_t depth = dmm_view_at(view, row, column);
    voxel[view->axis] = dmm_view_mirror(view, depth);
    voxel[view->row_axis] = row;
    voxel[view->column_axis] = column;
    return depth != DMM_INFINITE;
}

static inline uint32_t dmm_view_depth_of(const dmm_relief_view *view, const uint32_t voxel[3])
{
    return dmm_view_mirror(view, voxel[view->axis]);
}

static inline size_t dmm_view_index_over(const dmm_relief_view *view, const uint32_t voxel[3])
{
    return (size_t)voxel[view->row_axis] * view->columns + voxel[view->column_axis];
}

/* The entry whose ray passes through the voxel. */
static inline uint32_t dmm_view_over(const dmm_relief_view *view, const uint32_t voxel[3])
{
    return view->entries[dmm_view_index_over(view, voxel)];
}

static inline bool dmm_view_carves(const dmm_relief_view *view, const uint32_t voxel[3])
{
    return dmm_view_depth_of(view, voxel) < dmm_view_over(view, voxel);
}

#endif
