/* Smooth Bézier patches from the scan of a residual limb or another capped tube. Include <dmm.h>.
 *
 * The patches form rings: patch ring * around + i is the i-th of its ring, and ring 0 holds the
 * tip. Within a patch u runs around the tube and v away from the tip, both from 0 to 1, and the
 * normal points outward. Everything is in the scan's own coordinates and units. */
#ifndef DMM_FIT_H
#define DMM_FIT_H

#include <dmm/cloud.h>

#define DMM_FIT_MIN_DEGREE 2
#define DMM_FIT_MAX_DEGREE 7
#define DMM_FIT_MIN_AROUND 3
/* Divide these by half the degree, rounded up. */
#define DMM_FIT_MAX_AROUND 128
#define DMM_FIT_MAX_ALONG 256

typedef struct dmm_fit dmm_fit;

typedef struct dmm_fit_options {
    size_t struct_size;
    uint32_t degree;  /* default 4 */
    uint32_t around;  /* patches in a ring; default 12, or down to 6 for a sparse scan */
    uint32_t along;   /* rings; the default makes the patches roughly square */
    double tolerance; /* add patches until 99% of the points lie within this distance */
} dmm_fit_options;

typedef struct dmm_fit_report {
    size_t struct_size;
    uint32_t degree;
    uint32_t around;
    uint32_t along;
    uint32_t open_ends;
    uint64_t points; /* that were measured; a mesh gives its vertices and samples of its faces */
    uint64_t strays; /* isolated points and debris, left out of the fit and of these figures */
    double farthest_stray;
    double rms;             /* of the distances from the points to the surface */
    double percentile_99;   /* of the same; for a mesh, the worse of vertices and faces */
    double scan_to_surface; /* the two one-sided Hausdorff distances */
    double surface_to_scan; /* a cloud reaches three spacings beyond each of its points */
    double max_join_angle;  /* degrees between normals across any join, or at a pole */
    double volume;          /* with each open end capped by a fan from the centre of its rim */
    double area;
    bool folded;
    bool tolerance_met;  /* true where none was set */
    const char *warning; /* why not to trust the surface, a static string; or NULL */
} dmm_fit_report;

typedef struct dmm_fit_point {
    size_t struct_size;
    double position[3];
    double normal[3];
    double mean_curvature; /* positive where convex: 0.5 on a cylinder of radius 1 */
    double gaussian_curvature;
} dmm_fit_point;

typedef enum dmm_fit_map {
    DMM_FIT_MAP_NONE = 0,
    DMM_FIT_MAP_ERROR = 1,   /* white at 0, through yellow, to red at the limit */
    DMM_FIT_MAP_MEAN = 2,    /* blue at minus the limit, white at 0, red at the limit */
    DMM_FIT_MAP_GAUSSIAN = 3 /* likewise */
} dmm_fit_map;

/* A shape that is no capped tube still gives a fit, with a warning in its report.
 * DMM_ERROR_GEOMETRY when there are too few points, or they lie in one plane. */
DMM_API dmm_status dmm_fit_cloud(dmm_context *ctx, const dmm_cloud *cloud,
                                 const dmm_fit_options *options, dmm_fit **fit);
DMM_API dmm_status dmm_fit_mesh(dmm_context *ctx, const dmm_mesh *mesh,
                                const dmm_fit_options *options, dmm_fit **fit);
/* To the faces that dmm_scene_surface() gives. */
DMM_API dmm_status dmm_fit_scene(dmm_context *ctx, const dmm_scene *scene,
                                 const dmm_fit_options *options, dmm_fit **fit);
DMM_API void dmm_fit_free(dmm_fit *fit);

DMM_API void dmm_fit_describe(const dmm_fit *fit, dmm_fit_report *report);

/* The control points, three doubles each. Neighbouring patches share those of their edge. */
DMM_API const double *dmm_fit_vertices(const dmm_fit *fit, size_t *count);
/* A patch's (degree + 1)^2 indices into the vertices, u fastest. NULL past the last patch. */
DMM_API const uint32_t *dmm_fit_patch(const dmm_fit *fit, size_t patch);
/* At a pole, where curvature depends on the direction, it is taken just beside the pole. */
DMM_API dmm_status dmm_fit_evaluate(dmm_context *ctx, const dmm_fit *fit, size_t patch, double u,
                                    double v, dmm_fit_point *point);

/* The surface as triangles, with vertex colours unless map is DMM_FIT_MAP_NONE. limit, which may
 * be NULL, receives the value of the strongest colour. */
DMM_API dmm_status dmm_fit_to_mesh(dmm_context *ctx, const dmm_fit *fit, dmm_fit_map map,
                                   double *limit, dmm_mesh **mesh);

#endif
