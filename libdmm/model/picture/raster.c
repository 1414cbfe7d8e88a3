#include "libdmm/model/picture/raster.h"

#include <math.h>

/* Facets overlap by this much of a sample, so that rounding opens no cracks between them. */
static const double SEAM = 1e-4;
static const float SAME_DEPTH = 0.01F;

dmm_affine dmm_affine_compose(const dmm_affine *outer, const dmm_affine *inner)
{
    dmm_affine result = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 4; column++) {
            for (int k = 0; k < 3; k++) {
                result.at[row][column] += outer->at[row][k] * inner->at[k][column];
            }
        }
        result.at[row][3] += outer->at[row][3];
    }
    return result;
}

dmm_affine dmm_affine_invert_view(const dmm_affine *view)
{
    const double *first = view->at[0];
    const double squared = first[0] * first[0] + first[1] * first[1] + first[2] * first[2];
    dmm_affine inverse = {0};
    for (int row = 0; row < 3; row++) {
        for (int column = 0; column < 3; column++) {
            inverse.at[row][column] = view->at[column][row] / squared;
            inverse.at[row][3] -= inverse.at[row][column] * view->at[column][3];
        }
    }
    return inverse;
}

dmm_painter dmm_painter_for(dmm_raster *raster, const dmm_affine *model_to_scene)
{
    dmm_painter painter = {.raster = raster,
                           .view = dmm_affine_compose(&raster->view, model_to_scene)};
    const double *right = painter.view.at[DMM_RIGHT];
    const double *down = painter.view.at[DMM_DOWN];
    const double *near = painter.view.at[DMM_NEAR];
    for (int face = 0; face < DMM_FACES; face++) {
        const int a = (face + 1) % 3;
        const int b = (face + 2) % 3;
        const double area = right[a] * down[b] - right[b] * down[a];
        painter.faces[face] = (struct dmm_plane_map){
            .visible = (near[face % 3] > 0) == (face >= 3),
            .axes = {a, b},
            .per_right = {down[b] / area, -down[a] / area,
                          (near[a] * down[b] - near[b] * down[a]) / area},
            .per_down = {-right[b] / area, right[a] / area,
                         (near[b] * right[a] - near[a] * right[b]) / area},
        };
    }
    return painter;
}

/* The first sample whose centre lies at or after the position, within 0 to count. */
static int sample_from(double position, int count)
{
    if (!(position > 0.5)) {
        return 0;
    }
    return position >= count ? count : count - (int)(count + 0.5 - position);
}

static void draw_span(const dmm_raster *raster, int row, const double span[2], double nearness,
                      double slope, dmm_surface surface)
{
    const int end = sample_from(span[1] + SEAM, raster->width);
    for (int x = sample_from(span[0] - SEAM, raster->width); x < end; x++) {
        const size_t at = (size_t)row * (size_t)raster->width + (size_t)x;
        const float here = (float)(nearness + (x + 0.5) * slope);
        if (here >= raster->nearness[at] - SAME_DEPTH) {
            raster->nearness[at] = here;
            if (raster->surfaces != NULL) {
                raster->surfaces[at] = surface;
            }
        }
    }
}

void dmm_painter_draw(const dmm_painter *painter, const dmm_facet *facet, dmm_surface surface)
{
    const struct dmm_plane_map *plane = &painter->faces[facet->face];
    if (!plane->visible) {
        return;
    }
    double corner[3] = {facet->run.start, facet->y, facet->z};
    const double extent[3] = {facet->run.end - facet->run.start, 1, 1};
    if (facet->face >= 3) {
        corner[facet->face % 3] += extent[facet->face % 3];
    }
    const double right = dmm_affine_row(&painter->view, DMM_RIGHT, corner);
    const double down = dmm_affine_row(&painter->view, DMM_DOWN, corner);
    const double near = dmm_affine_row(&painter->view, DMM_NEAR, corner);
    double top = down - SEAM;
    double bottom = down + SEAM;
    for (int i = 0; i < 2; i++) {
        const double drop = painter->view.at[DMM_DOWN][plane->axes[i]] * extent[plane->axes[i]];
        top += DMM_MIN(drop, 0);
        bottom += DMM_MAX(drop, 0);
    }

    const int end = sample_from(bottom, painter->raster->height);
    for (int row = sample_from(top, painter->raster->height); row < end; row++) {
        /* Each coordinate on the facet stays within its extent over one interval of the row. */
        const double below = row + 0.5 - down;
        double span[2] = {-INFINITY, INFINITY};
        for (int i = 0; i < 2; i++) {
            const double stride = 1 / plane->per_right[i];
            const double enters = right - below * plane->per_down[i] * stride;
            const double leaves = enters + extent[plane->axes[i]] * stride;
            span[0] = DMM_MAX(span[0], DMM_MIN(enters, leaves));
            span[1] = DMM_MIN(span[1], DMM_MAX(enters, leaves));
        }
        const double at_left = near + below * plane->per_down[2] - right * plane->per_right[2];
        draw_span(painter->raster, row, span, at_left, plane->per_right[2], surface);
    }
}
