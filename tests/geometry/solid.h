/* Meshes, sound and broken, for the tests of the voxelizer and the estimators. */
#ifndef DMM_TESTS_GEOMETRY_SOLID_H
#define DMM_TESTS_GEOMETRY_SOLID_H

#include "tests/support/shapes.h"
#include "tests/support/support.h"

/* The polygons of a box. */
enum { WEST = 1, SOUTH = 2, FLOOR = 4, EAST = 8, NORTH = 16, ROOF = 32, EVERY = 63 };

/* Each mask has a bit for each polygon's number modulo 6. */
typedef struct damage {
    unsigned missing;
    unsigned flipped;
    unsigned shifted; /* each by its own random step of up to `distance` along each axis */
    double distance;
    uint64_t seed;
} damage;

dmm_mesh *new_mesh(void);
/* Appends the part without shared vertices, and frees it. */
void add_part(dmm_mesh *mesh, dmm_mesh *part, damage harm);
void add_box(dmm_mesh *mesh, dmm_vec min, dmm_vec max, damage harm);
/* Each of the corners is three numbers. */
void add_polygon(dmm_mesh *mesh, const double *corners, uint32_t count, uint32_t material);
/* Turns the mesh about a slanted axis and moves it to map coordinates. */
void move_far_away(dmm_mesh *mesh);

TCase *mending_cases(void);
TCase *voluminator_cases(void);
TCase *voxelizer_cases(void);

#endif
