/* Generated meshes for tests: closed, welded and facing outwards. Free each with dmm_mesh_free().
 * The round ones are centred on the origin about the z axis, with `segments` steps a full turn. */
#ifndef DMM_TESTS_SHAPES_H
#define DMM_TESTS_SHAPES_H

#include "libdmm/geometry/mesh/mesh.h"

/* Six polygons of two triangles each, in the order -x -y -z +x +y +z. */
dmm_mesh *test_box(dmm_vec min, dmm_vec max);
dmm_mesh *test_sphere(double radius, uint32_t segments);
dmm_mesh *test_torus(double ring_radius, double tube_radius, uint32_t segments);
/* length is that of the cylinder between the two half spheres. */
dmm_mesh *test_capsule(double radius, double length, uint32_t segments);

/* By the divergence theorem, so negative for a mesh that is inside out. */
double test_signed_volume(const dmm_mesh *mesh);
/* Directed edges, between positions rather than indices, that no opposite edge cancels. */
size_t test_open_edges(const dmm_mesh *mesh);

#endif
