/* From surfaces to solids: the voxelizer and the volume estimators. Include <dmm.h>. */
#ifndef DMM_SOLID_H
#define DMM_SOLID_H

#include <dmm/mesh.h>

typedef enum dmm_fill { DMM_FILL_SOLID = 0, DMM_FILL_SURFACE = 1 } dmm_fill;

typedef enum dmm_up { DMM_UP_DEFAULT = 0, DMM_UP_Y = 1, DMM_UP_Z = 2 } dmm_up;

typedef struct dmm_voxelize_options {
    size_t struct_size;
    double voxel_size;   /* in the source's units; overrides resolution */
    uint32_t resolution; /* voxels on the longest side; default 256 */
    dmm_fill fill;
    dmm_up up; /* the source's axis that becomes z; the placement leads back. Default z */
} dmm_voxelize_options;

typedef enum dmm_volume_method {
    DMM_VOLUME_AUTO = 0,
    DMM_VOLUME_EXACT = 1,
    DMM_VOLUME_VOTE = 2,
    DMM_VOLUME_OCTREE = 3,
    DMM_VOLUME_CUBES = 4
} dmm_volume_method;

typedef struct dmm_volume_options {
    size_t struct_size;
    dmm_volume_method method;
    double voxel_size;
    uint64_t samples;
    uint64_t seed;
} dmm_volume_options;

typedef struct dmm_volume {
    size_t struct_size;
    double volume;      /* NaN when none can be had; reason then says why */
    double error_bound; /* NaN when there is none */
    const char *method; /* what was used; a static string */
    const char *reason; /* why there is no volume, or a warning; or NULL. Lives with the input */
    bool closed;
    /* Defects of a mesh. */
    uint64_t holes;
    double hole_area;
    uint64_t flipped_faces;
    uint64_t duplicate_faces;
    uint64_t degenerate_faces;
    double overlap; /* about how much volume lies in two parts at once */
    /* Defects of a cloud. */
    uint64_t duplicate_points;
    uint64_t outliers;
    bool one_sided;
    bool sparse;
} dmm_volume;

/* Adds one placed model to the scene, and sets its palette where the mesh has colours. */
DMM_API dmm_status dmm_mesh_voxelize(dmm_context *ctx, const dmm_mesh *mesh,
                                     const dmm_voxelize_options *options, dmm_scene *scene);
DMM_API dmm_status dmm_mesh_volume(dmm_context *ctx, const dmm_mesh *mesh,
                                   const dmm_volume_options *options, dmm_volume *volume);

#endif
