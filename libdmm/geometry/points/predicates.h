/* Exact signs of determinants, for points whose coordinates are whole numbers within +-2^29. */
#ifndef DMM_GEOMETRY_POINTS_PREDICATES_H
#define DMM_GEOMETRY_POINTS_PREDICATES_H

#include "libdmm/geometry/vector.h"

/* The sign of the triple product of three differences of points. */
int dmm_triple_product_sign(const dmm_vec rows[3]);

/* Positive where the origin lies strictly inside the sphere through the corners of a tetrahedron
 * of positive volume, and zero on it. The corners are differences of points. */
int dmm_in_sphere_sign(const dmm_vec corners[4]);

#endif
