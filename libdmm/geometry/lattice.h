/* Where the voxels lie in the space of a mesh or cloud. In grid coordinates voxel (i, j, k) spans
 * i to i + 1 and so on, so its centre is at (i + 0.5, j + 0.5, k + 0.5). */
#ifndef DMM_GEOMETRY_LATTICE_H
#define DMM_GEOMETRY_LATTICE_H

#include "libdmm/geometry/bounds.h"

#include <dmm/solid.h>

enum { DMM_DEFAULT_RESOLUTION = 256 };

/* Within these, areas and volumes neither overflow nor vanish. */
#define DMM_SMALLEST_SIDE 1e-60
#define DMM_LARGEST_SIDE 1e60

typedef struct dmm_lattice {
    uint32_t size[3];
    double voxel_size;
    dmm_vec origin; /* the grid point (0, 0, 0), in the source's space */
    bool y_up;      /* the source's (x, y, z) is the grid's (x, z, -y) */
} dmm_lattice;

/* Zero stands for the default. */
dmm_status dmm_check_voxel_size(dmm_context *ctx, double voxel_size);

/* A solid's lattice holds every voxel whose centre is within the bounds, a surface's every voxel
 * that they reach into. It starts at their low corner, unless `common` is set and the options give
 * a voxel size: then its points are whole multiples of that size, the same for every object.
 * options is whole, as dmm_struct_import() leaves it, and is checked here. */
dmm_status dmm_lattice_around(dmm_context *ctx, const dmm_bounds *bounds,
                              const dmm_voxelize_options *options, bool common,
                              dmm_lattice *lattice);

/* Appends the grid as a placed model. Takes the grid even on failure. name may be NULL. */
dmm_status dmm_lattice_add_model(dmm_context *ctx, const dmm_lattice *lattice, dmm_grid *grid,
                                 const char *name, dmm_scene *scene);

/* A direction of the source along the grid's axes, its length unchanged. */
static inline dmm_vec dmm_lattice_turn(const dmm_lattice *lattice, dmm_vec direction)
{
    return lattice->y_up ? dmm_vec_of(direction.x, -direction.z, direction.y) : direction;
}

static inline dmm_vec dmm_lattice_turn_back(const dmm_lattice *lattice, dmm_vec direction)
{
    return lattice->y_up ? dmm_vec_of(direction.x, direction.z, -direction.y) : direction;
}

static inline dmm_vec dmm_lattice_to_grid(const dmm_lattice *lattice, dmm_vec point)
{
    const dmm_vec offset = dmm_lattice_turn(lattice, dmm_vec_sub(point, lattice->origin));
    const double size = lattice->voxel_size;
    return dmm_vec_of(offset.x / size, offset.y / size, offset.z / size);
}

/* The voxel that holds a grid coordinate, or the nearest of the `side` there are. */
static inline uint32_t dmm_voxel_at(double coordinate, uint32_t side)
{
    if (!(coordinate > 0)) {
        return 0;
    }
    return coordinate < side ? (uint32_t)coordinate : side - 1;
}

/* The first voxel whose centre is at or past a grid coordinate; `side` when there is none. */
static inline uint32_t dmm_voxel_after(double coordinate, uint32_t side)
{
    const double shifted = coordinate - 0.5;
    if (!(shifted > 0)) {
        return 0;
    }
    if (shifted >= side) {
        return side;
    }
    const uint32_t whole = (uint32_t)shifted;
    return whole + (whole < shifted);
}

#endif
