/* The faces between filled and empty voxels, merged into rectangles. */
#ifndef DMM_GEOMETRY_MESH_FACES_H
#define DMM_GEOMETRY_MESH_FACES_H

#include <dmm/grid.h>

/* Between two lattice points that agree along `axis`. */
typedef struct dmm_rectangle {
    uint32_t min[3];
    uint32_t max[3];
    uint16_t value;
    uint8_t axis;
    bool faces_up; /* towards higher coordinates */
} dmm_rectangle;

/* Faces of one value merge along a row, and then with equal stretches of the next rows. Time and
 * memory follow the grid's runs. Free the array. */
dmm_status dmm_grid_faces(dmm_context *ctx, const dmm_grid *grid, dmm_rectangle **rectangles,
                          size_t *count);

#endif
