/* The isometric view. One walk over the scene's surface finds how large it looks, and a second
 * draws it as the camera and as the sun see it. Memory follows the picture, not the scene. */
#include "libdmm/base/memory.h"
#include "libdmm/model/picture/canvas.h"
#include "libdmm/model/picture/facets.h"
#include "libdmm/model/picture/shade.h"
#include "libdmm/model/picture/views.h"

#include <dmm/layout.h>
#include <math.h>

enum {
    SMALLEST_DEFAULT_SIDE = 512,
    USUAL_SIDE = 1024,
    LARGEST_DEFAULT_SIDE = 1600,
    MOST_PIXELS_A_VOXEL = 64,
    FEWEST_PIXELS_A_VOXEL = 3,
    FINELY_SAMPLED_SIDE = 1200,
    MOST_SUN_SAMPLES = 3072,
};

static const double CAMERA_FROM[3] = {1, -1, 1};
static const double SUN_FROM[3] = {-0.5, -0.62, 1.25};
static const double MARGIN = 0.07; /* of the longer side */
static const double MOST_STRETCH = 100;
static const dmm_color CLAY = {150, 182, 222, 255};

typedef struct bounds {
    double low[3];
    double high[3];
} bounds;

/* Where values have no colours of their own, white would say little. */
typedef enum coloring { BY_PALETTE, AS_CLAY, BY_HUE } coloring;

typedef struct iso_job {
    const dmm_scene *scene;
    dmm_instance *instances;
    size_t instance_count;
    coloring colors;
    dmm_stage stage;
    bounds in_camera;
    bounds in_sun;
    bounds in_scene; /* z alone */
    bool shows_carved;

    /* The instance being walked. */
    const dmm_model *model;
    dmm_affine to_scene;
    dmm_painter camera;
    dmm_painter sun;
    uint8_t axis_in_scene[3];
} iso_job;

static dmm_affine view_from(const double from[3])
{
    const double level = hypot(from[0], from[1]);
    const double length = hypot(level, from[2]);
    const double tilt = from[2] / (length * level);
    return (dmm_affine){{{-from[1] / level, from[0] / level, 0},
                         {from[0] * tilt, from[1] * tilt, -level / length},
                         {from[0] / length, from[1] / length, from[2] / length}}};
}

/* Scans often have voxels that are not cubes. The shortest side becomes 1. */
static void find_spacing(iso_job *job)
{
    dmm_placement placement;
    dmm_model_placement(dmm_scene_model(job->scene, job->instances[0].model), &placement);
    double sides[3];
    for (int axis = 0; axis < 3; axis++) {
        const double *step = placement.axes[job->instances[0].orientation.from[axis]];
        sides[axis] = hypot(hypot(step[0], step[1]), step[2]);
    }
    const double shortest = fmin(sides[0], fmin(sides[1], sides[2]));
    for (int axis = 0; axis < 3; axis++) {
        const double stretch = sides[axis] / shortest;
        job->stage.spacing[axis] = stretch >= 1 ? fmin(stretch, MOST_STRETCH) : 1;
    }
}

static coloring choose_coloring(const dmm_scene *scene)
{
    if (dmm_scene_palette(scene) != NULL) {
        return BY_PALETTE;
    }
    const dmm_model *model = NULL;
    for (size_t i = 0; (model = dmm_scene_model(scene, i)) != NULL; i++) {
        if (dmm_model_grid(model) != NULL && (dmm_grid_max_value(dmm_model_grid(model)) > 1 ||
                                              dmm_model_type(model) >= DMM_TYPE_RGB)) {
            dmm_placement placement;
            return dmm_model_type(model) < DMM_TYPE_RGB && dmm_model_placement(model, &placement)
                       ? BY_HUE
                       : BY_PALETTE;
        }
    }
    return AS_CLAY;
}

/* Steps of the golden ratio keep neighbouring labels apart. */
static dmm_color hue_of(uint16_t value)
{
    static const dmm_color wheel[] = {{96, 156, 226, 255},  {166, 126, 220, 255},
                                      {232, 112, 128, 255}, {244, 176, 84, 255},
                                      {176, 208, 96, 255},  {80, 198, 172, 255}};
    const uint32_t turn = (uint16_t)((value - 1U) * 40503U) * (uint32_t)DMM_COUNT_OF(wheel);
    return dmm_color_between(wheel[turn >> 16], wheel[((turn >> 16) + 1) % DMM_COUNT_OF(wheel)],
                             (float)(turn & UINT16_MAX) / UINT16_MAX);
}

static dmm_color color_of(const iso_job *job, uint16_t value)
{
    if (value == DMM_CARVED_WITNESS) {
        return DMM_ALARM;
    }
    if (job->colors == AS_CLAY || dmm_model_grid(job->model) == NULL) {
        return CLAY;
    }
    return job->colors == BY_HUE ? hue_of(value) : dmm_scene_color(job->scene, job->model, value);
}

/* Positions count from the first instance, which keeps them small. */
static void enter_instance(iso_job *job, const dmm_instance *instance)
{
    job->model = dmm_scene_model(job->scene, instance->model);
    job->to_scene = (dmm_affine){0};
    for (int axis = 0; axis < 3; axis++) {
        const int from = instance->orientation.from[axis];
        const bool flip = instance->orientation.flip[axis];
        const double spacing = job->stage.spacing[axis];
        const int64_t start = instance->min[axis] - job->instances[0].min[axis] +
                              (flip ? dmm_model_size(job->model)[from] : 0);
        job->to_scene.at[axis][from] = flip ? -spacing : spacing;
        job->to_scene.at[axis][3] = (double)start * spacing;
        job->axis_in_scene[from] = (uint8_t)axis;
    }
    job->camera = dmm_painter_for(&job->stage.camera, &job->to_scene);
    job->sun = dmm_painter_for(&job->stage.sun, &job->to_scene);
}

static dmm_status walk_scene(dmm_context *ctx, iso_job *job, dmm_facet_fn *visit)
{
    for (size_t i = 0; i < job->instance_count; i++) {
        enter_instance(job, &job->instances[i]);
        DMM_TRY(dmm_model_walk_facets(ctx, job->model, visit, job));
        dmm_progress(ctx, "drawing", (double)(i + 1) / (double)job->instance_count);
    }
    return DMM_OK;
}

static void include_run(const dmm_affine *map, int row, const dmm_facet *facet, bounds *within)
{
    const double corner[3] = {facet->run.start, facet->y, facet->z};
    const double extent[3] = {facet->run.end - facet->run.start, 1, 1};
    double low = dmm_affine_row(map, row, corner);
    double high = low;
    for (int axis = 0; axis < 3; axis++) {
        low += DMM_MIN(map->at[row][axis] * extent[axis], 0);
        high += DMM_MAX(map->at[row][axis] * extent[axis], 0);
    }
    within->low[row] = DMM_MIN(within->low[row], low);
    within->high[row] = DMM_MAX(within->high[row], high);
}

/* The runs that end a stretch of voxels hold all its extreme points. */
static void measure_facet(void *user, const dmm_facet *facet)
{
    iso_job *job = user;
    if (facet->face % 3 == 0) {
        for (int row = 0; row < 3; row++) {
            include_run(&job->camera.view, row, facet, &job->in_camera);
            include_run(&job->sun.view, row, facet, &job->in_sun);
        }
        include_run(&job->to_scene, 2, facet, &job->in_scene);
        job->shows_carved |= facet->run.value == DMM_CARVED_WITNESS;
    }
}

static void draw_facet(void *user, const dmm_facet *facet)
{
    const iso_job *job = user;
    if (job->camera.faces[facet->face].visible) {
        const dmm_color color = color_of(job, facet->run.value);
        dmm_painter_draw(
            &job->camera, facet,
            (dmm_surface){color.r, color.g, color.b, job->axis_in_scene[facet->face % 3]});
    }
    dmm_painter_draw(&job->sun, facet, (dmm_surface){0});
}

static double longer_side(const bounds *of)
{
    return fmax(of->high[DMM_RIGHT] - of->low[DMM_RIGHT], of->high[DMM_DOWN] - of->low[DMM_DOWN]);
}

static uint32_t default_side(double voxels)
{
    const double usual =
        fmin(fmax(USUAL_SIDE, voxels * FEWEST_PIXELS_A_VOXEL), voxels * MOST_PIXELS_A_VOXEL);
    return (uint32_t)fmin(fmax(usual, SMALLEST_DEFAULT_SIDE), LARGEST_DEFAULT_SIDE);
}

/* Scales the view so that the longer side spans `side` cells, margins included, and centres it. */
static dmm_status frame(dmm_context *ctx, dmm_raster *raster, const bounds *content, uint32_t side,
                        int samples_a_cell)
{
    const double scale = side * (1 - 2 * MARGIN) / longer_side(content);
    int samples[3] = {0};
    for (int row = 0; row < 3; row++) {
        if (row != DMM_NEAR) {
            const double cells = (content->high[row] - content->low[row]) * scale;
            samples[row] = (int)lround(cells + 2 * MARGIN * side) * samples_a_cell;
        }
        for (int axis = 0; axis < 3; axis++) {
            raster->view.at[row][axis] *= scale * samples_a_cell;
        }
        raster->view.at[row][3] =
            (samples[row] - (content->low[row] + content->high[row]) * scale * samples_a_cell) / 2;
    }
    raster->width = samples[DMM_RIGHT];
    raster->height = samples[DMM_DOWN];
    raster->nearness = dmm_alloc(ctx, (uint64_t)raster->width * (uint64_t)raster->height,
                                 sizeof *raster->nearness);
    return raster->nearness != NULL ? DMM_OK : dmm_failure(ctx);
}

static dmm_status draw_scene(dmm_context *ctx, iso_job *job, uint32_t side, dmm_picture *picture)
{
    dmm_stage *stage = &job->stage;
    dmm_raster *camera = &stage->camera;
    stage->supersampling = side <= FINELY_SAMPLED_SIDE ? 3 : 2;
    stage->ground = job->in_scene.low[2];
    DMM_TRY(frame(ctx, camera, &job->in_camera, side, stage->supersampling));
    DMM_TRY(frame(ctx, &stage->sun, &job->in_sun, DMM_MIN(2 * side, MOST_SUN_SAMPLES), 1));
    camera->surfaces = dmm_alloc(ctx, (uint64_t)camera->width * (uint64_t)camera->height,
                                 sizeof *camera->surfaces);
    if (camera->surfaces == NULL) {
        return dmm_failure(ctx);
    }
    dmm_stage_clear(stage);
    DMM_TRY(walk_scene(ctx, job, draw_facet));
    DMM_TRY(dmm_picture_new(ctx, (uint32_t)(camera->width / stage->supersampling),
                            (uint32_t)(camera->height / stage->supersampling), picture));
    return dmm_stage_shade(ctx, stage, picture);
}

static dmm_instance posed(const dmm_scene *scene, const dmm_instance *instance,
                          const dmm_orientation *pose)
{
    const uint32_t *size = dmm_model_size(dmm_scene_model(scene, instance->model));
    dmm_instance turned = {.model = instance->model};
    for (int axis = 0; axis < 3; axis++) {
        const int from = pose->from[axis];
        const uint8_t in_model = instance->orientation.from[from];
        turned.orientation.from[axis] = in_model;
        turned.orientation.flip[axis] = instance->orientation.flip[from] != pose->flip[axis];
        turned.min[axis] =
            pose->flip[axis] ? -instance->min[from] - size[in_model] : instance->min[from];
    }
    return turned;
}

static dmm_status render(dmm_context *ctx, iso_job *job, const dmm_render_options *options,
                         dmm_picture *picture)
{
    uint32_t side = options->side;
    DMM_TRY(dmm_scene_instances(ctx, job->scene, &job->instances, &job->instance_count));
    for (size_t i = 0; options->pose != NULL && i < job->instance_count; i++) {
        job->instances[i] = posed(job->scene, &job->instances[i], options->pose);
    }
    if (job->instance_count > 0) {
        find_spacing(job);
        DMM_TRY(walk_scene(ctx, job, measure_facet));
    }
    if (job->in_scene.low[2] > job->in_scene.high[2]) {
        dmm_note(ctx, "the picture is blank, since the scene shows no voxel");
        side = side > 0 ? side : SMALLEST_DEFAULT_SIDE;
        return dmm_picture_new(ctx, side, side, picture);
    }
    if (job->shows_carved) {
        dmm_note(ctx, "the reliefs fail integrity: the picture shows their hull, and in red the "
                      "voxels on which they disagree");
    }
    return draw_scene(ctx, job, side > 0 ? side : default_side(longer_side(&job->in_camera)),
                      picture);
}

dmm_status dmm_render_isometric(dmm_context *ctx, const dmm_scene *scene,
                                const dmm_render_options *options, dmm_picture *picture)
{
    const bounds nothing = {{INFINITY, INFINITY, INFINITY}, {-INFINITY, -INFINITY, -INFINITY}};
    iso_job job = {
        .scene = scene,
        .colors = choose_coloring(scene),
        .stage = {.camera.view = view_from(CAMERA_FROM), .sun.view = view_from(SUN_FROM)},
        .in_camera = nothing,
        .in_sun = nothing,
        .in_scene = nothing,
    };
    const dmm_status status = render(ctx, &job, options, picture);
    free(job.instances);
    free(job.stage.camera.nearness);
    free(job.stage.camera.surfaces);
    free(job.stage.sun.nearness);
    return status;
}
