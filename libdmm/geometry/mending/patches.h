/* A patch is a set of faces joined across edges that exactly two faces share. Its faces must all
 * face one way; what is left to decide is which way, and how often it counts. */
#ifndef DMM_GEOMETRY_MENDING_PATCHES_H
#define DMM_GEOMETRY_MENDING_PATCHES_H

#include "libdmm/geometry/mending/edges.h"

typedef struct dmm_patch {
    size_t face_count;
    double area;
    double volume;  /* signed, once closed by a cone from the middle of its rim */
    int weight;     /* how often it counts; negative when it faces the other way */
    uint32_t shell; /* a patch of the same shell, or itself */
    bool flat;
    bool open;      /* it has edges of its own alone */
    bool joined;    /* it has edges that three faces or more share */
    bool two_faced; /* the mesh gives it both ways round */
} dmm_patch;

typedef struct dmm_patches {
    dmm_patch *list;
    size_t count;
    uint32_t *of_face;
    bool *turned; /* for each face, whether it runs against its patch */
} dmm_patches;

/* Finds the patches, with the weights that the mesh suggests. Replaces what patches holds, which
 * starts zeroed. Release it even after a failure. */
dmm_status dmm_patches_find(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                            dmm_patches *patches);
void dmm_patches_release(dmm_patches *patches);

/* Changes weights so that as many faces leave each shared edge as arrive at it, which drops inner
 * walls and fins, and puts patches that close each other into one shell. */
dmm_status dmm_patches_balance(dmm_context *ctx, const dmm_skin *skin, const dmm_edges *edges,
                               dmm_patches *patches);

/* The patch that stands for this one's shell. */
uint32_t dmm_patches_shell(dmm_patches *patches, uint32_t patch);
void dmm_patches_unite(dmm_patches *patches, uint32_t a, uint32_t b);

/* How often a face counts, the way round that it is stored. */
static inline int dmm_facet_weight(const dmm_patches *patches, size_t face)
{
    const int weight = patches->list[patches->of_face[face]].weight;
    return patches->turned[face] ? -weight : weight;
}

#endif
