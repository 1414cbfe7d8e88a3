/* Orthographic depth buffers of axis-aligned rectangles. */
#ifndef DMM_MODEL_PICTURE_RASTER_H
#define DMM_MODEL_PICTURE_RASTER_H

#include "libdmm/base/context.h"

#include <dmm/toolkit.h>

/* The coordinates of a projected point: right, down, and towards the viewer, all in samples. */
enum { DMM_RIGHT, DMM_DOWN, DMM_NEAR };

/* Coordinate i of the result is at[i][0] x + at[i][1] y + at[i][2] z + at[i][3]. */
typedef struct dmm_affine {
    double at[3][4];
} dmm_affine;

/* What a sample shows. */
typedef struct dmm_surface {
    uint8_t r;
    uint8_t g;
    uint8_t b;
    uint8_t axis; /* of the normal in the scene, or DMM_GROUND */
} dmm_surface;

enum { DMM_GROUND = 3 };

typedef struct dmm_raster {
    dmm_affine view; /* from the scene */
    int width;
    int height;
    float *nearness;
    dmm_surface *surfaces; /* may be NULL */
} dmm_raster;

/* The side of a row of voxels that looks towards `face`. */
typedef struct dmm_facet {
    dmm_face face;
    dmm_run run;
    uint32_t y;
    uint32_t z;
} dmm_facet;

/* Draws the facets of one model into a raster. */
typedef struct dmm_painter {
    dmm_raster *raster;
    dmm_affine view; /* from the model */
    struct dmm_plane_map {
        bool visible;
        int axes[2];
        double per_right[3]; /* how the two coordinates and the nearness change a sample */
        double per_down[3];
    } faces[DMM_FACES];
} dmm_painter;

static inline double dmm_affine_row(const dmm_affine *map, int row, const double point[3])
{
    const double *at = map->at[row];
    return at[0] * point[0] + at[1] * point[1] + at[2] * point[2] + at[3];
}

/* The map that applies inner, then outer. */
dmm_affine dmm_affine_compose(const dmm_affine *outer, const dmm_affine *inner);
/* For a map whose rows are orthogonal and equally long, as a view's are. */
dmm_affine dmm_affine_invert_view(const dmm_affine *view);

/* The view must not look along any face. */
dmm_painter dmm_painter_for(dmm_raster *raster, const dmm_affine *model_to_scene);
/* Of two facets in one place, the later shows. */
void dmm_painter_draw(const dmm_painter *painter, const dmm_facet *facet, dmm_surface surface);

#endif
