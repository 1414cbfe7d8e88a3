/* The first steps of mending, which join faces that belong together and drop those given twice.
 * Each records what it drops in faults, which has an entry for each triangle of the mesh. */
#ifndef DMM_GEOMETRY_MENDING_WELD_H
#define DMM_GEOMETRY_MENDING_WELD_H

#include "libdmm/geometry/mending/edges.h"

/* Makes one vertex of those that are equal. */
dmm_status dmm_weld_equal(dmm_context *ctx, dmm_skin *skin, uint8_t *faults);

/* Vertex v becomes target[v]. Faces that lose a corner are dropped. */
void dmm_weld_apply(dmm_skin *skin, const uint32_t *target, uint8_t *faults);

/* Keeps one of the groups of faces that have the same outline, and counts the others on it.
 * Groups are numbered below group_count, or DMM_NONE; with NULL, each face is a group. */
dmm_status dmm_weld_twins(dmm_context *ctx, dmm_skin *skin, const uint32_t *group_of_face,
                          size_t group_count, uint8_t *faults);

/* Closes cracks: welds near vertices of open edges and splits open edges at T-junctions. Faces
 * already marked DMM_FAULT_LOOSE are pulled across wider gaps. Keeps edges up to date. */
dmm_status dmm_stitch(dmm_context *ctx, dmm_skin *skin, dmm_edges *edges, uint8_t *faults);

#endif
