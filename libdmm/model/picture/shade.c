/* Occlusion and shadow are both found by probing a depth buffer at points near the surface. The
 * samples of a pixel share one set of probes out among them, and every pixel uses the same set, so
 * that supersampling smooths the light and leaves no noise. Light is added in squared sRGB. */
#include "libdmm/model/picture/shade.h"

#include "libdmm/base/parallel.h"
#include "libdmm/model/picture/canvas.h"

#include <math.h>

enum {
    SKY_PROBES = 72, /* a pixel; both divide by 4 and by 9 */
    SUN_PROBES = 36,
    BAND_ROWS = 16,
};

static const double GOLDEN_ANGLE = 2.399963229728653;
/* Reaches, as shares of the picture's longer side. */
static const double NEAREST_PROBE = 0.006;
static const double FARTHEST_PROBE = 0.09;
static const double PENUMBRA = 0.006;
static const double GROUND_PENUMBRA = 0.016;
static const double GROUND_FADE = 0.11;

/* By the axis of the normal, then by channel: the sky is a little blue and the sun a little warm.
 */
static const float SKY_LIGHT[3][3] = {
    {0.44F, 0.47F, 0.54F}, {0.46F, 0.48F, 0.53F}, {0.58F, 0.60F, 0.65F}};
static const float SUN_LIGHT[3][3] = {{0, 0, 0}, {0.32F, 0.29F, 0.23F}, {0.50F, 0.46F, 0.38F}};
static const double NORMAL_SIGN[3] = {1, -1, 1};

typedef struct probe {
    int right;
    int down;
    float near;
    float falloff; /* a surface this many times a sample in front of the probe no longer counts */
} probe;

typedef struct shader {
    const dmm_stage *stage;
    dmm_picture *picture;
    dmm_affine to_scene;
    dmm_affine to_sun;
    double side;          /* the longer one, in samples */
    double scale;         /* samples a unit of the scene */
    float edge_shade;     /* how much the lines between voxels darken */
    float shadow_falloff; /* on the ground, with the distance from what casts it */
    probe sky[3][SKY_PROBES];
    float sun[DMM_GROUND + 1][SUN_PROBES][3];
} shader;

void dmm_stage_clear(dmm_stage *stage)
{
    const dmm_raster *camera = &stage->camera;
    const dmm_affine to_scene = dmm_affine_invert_view(&camera->view);
    size_t at = 0;
    for (int y = 0; y < camera->height; y++) {
        const double on_screen[3] = {0, y + 0.5, 0};
        const double height = dmm_affine_row(&to_scene, 2, on_screen) - stage->ground;
        const float nearness = (float)(-height / to_scene.at[2][DMM_NEAR]);
        for (int x = 0; x < camera->width; x++, at++) {
            camera->nearness[at] = nearness;
            camera->surfaces[at] = (dmm_surface){.axis = DMM_GROUND};
        }
    }
    for (at = 0; at < (size_t)stage->sun.width * (size_t)stage->sun.height; at++) {
        stage->sun.nearness[at] = -INFINITY;
    }
}

/* Point i of a sunflower's count, in the plane across the axis, and `lift` above it. */
static void spiral_point(int axis, int i, int count, double lift, double point[3])
{
    const double radius = sqrt((i + 0.5) / count);
    point[(axis + 1) % 3] = radius * cos(i * GOLDEN_ANGLE);
    point[(axis + 2) % 3] = radius * sin(i * GOLDEN_ANGLE);
    point[axis] = lift * NORMAL_SIGN[axis];
}

static double project_step(const dmm_affine *view, int row, const double step[3], double length)
{
    return (dmm_affine_row(view, row, step) - view->at[row][3]) * length;
}

static void place_sky_probes(shader *job)
{
    const dmm_affine *view = &job->stage->camera.view;
    for (int axis = 0; axis < 3; axis++) {
        for (int i = 0; i < SKY_PROBES; i++) {
            double step[3];
            spiral_point(axis, i, SKY_PROBES, sqrt(1 - (double)i / SKY_PROBES) * 0.8, step);
            const double spread = fmod(i * M_SQRT2, 1);
            const double reach =
                job->side * NEAREST_PROBE * pow(FARTHEST_PROBE / NEAREST_PROBE, spread) + 2;
            const double length = reach / job->scale;
            job->sky[axis][i] = (probe){
                .right = (int)lround(project_step(view, DMM_RIGHT, step, length)),
                .down = (int)lround(project_step(view, DMM_DOWN, step, length)),
                .near = (float)project_step(view, DMM_NEAR, step, length) + 2,
                .falloff = (float)(1 / (4 * reach + 0.03 * job->side)),
            };
        }
    }
}

static void place_sun_probes(shader *job)
{
    for (int kind = 0; kind <= DMM_GROUND; kind++) {
        const double reach = job->side * (kind == DMM_GROUND ? GROUND_PENUMBRA : PENUMBRA) + 2;
        for (int i = 0; i < SUN_PROBES; i++) {
            double step[3];
            spiral_point(DMM_MIN(kind, 2), i, SUN_PROBES, 4 / reach + 0.15, step);
            for (int row = 0; row < 3; row++) {
                job->sun[kind][i][row] =
                    (float)project_step(&job->stage->sun.view, row, step, reach / job->scale);
            }
        }
    }
}

static float nearness_at(const dmm_raster *raster, int x, int y)
{
    if ((unsigned)x >= (unsigned)raster->width || (unsigned)y >= (unsigned)raster->height) {
        return -INFINITY;
    }
    return raster->nearness[(size_t)y * (size_t)raster->width + (size_t)x];
}

typedef struct sample {
    int x;
    int y;
    int index; /* within its pixel */
    int count;
    double at[3];
    dmm_surface surface;
} sample;

static float open_sky(const shader *job, const sample *here)
{
    const probe *probes = job->sky[DMM_MIN(here->surface.axis, 2)];
    const float own = (float)here->at[DMM_NEAR];
    float hidden = 0;
    for (int i = here->index; i < SKY_PROBES; i += here->count) {
        const float lead =
            nearness_at(&job->stage->camera, here->x + probes[i].right, here->y + probes[i].down) -
            own - probes[i].near;
        if (lead > 0) {
            hidden += DMM_MAX(1 - lead * probes[i].falloff, 0);
        }
    }
    return 1 - hidden * (float)here->count / SKY_PROBES;
}

static float open_sun(const shader *job, const sample *here)
{
    float from[3];
    for (int row = 0; row < 3; row++) {
        from[row] = (float)dmm_affine_row(&job->to_sun, row, here->at);
    }
    const float falloff = here->surface.axis == DMM_GROUND ? job->shadow_falloff : 0;
    float shadowed = 0;
    for (int i = here->index; i < SUN_PROBES; i += here->count) {
        const float *step = job->sun[here->surface.axis][i];
        const float lead = nearness_at(&job->stage->sun, (int)(from[DMM_RIGHT] + step[DMM_RIGHT]),
                                       (int)(from[DMM_DOWN] + step[DMM_DOWN])) -
                           from[DMM_NEAR] - step[DMM_NEAR];
        if (lead > 0) {
            shadowed += DMM_MAX(1 - lead * falloff, 0);
        }
    }
    return 1 - shadowed * (float)here->count / SUN_PROBES;
}

static bool lies_on_edge(const shader *job, const sample *here)
{
    const double half_width = 0.6 * job->stage->supersampling / job->scale;
    for (int axis = 0; axis < 3; axis++) {
        const double spacing = job->stage->spacing[axis];
        const double position = dmm_affine_row(&job->to_scene, axis, here->at) / spacing;
        if (axis != here->surface.axis && fabs(position - rint(position)) * spacing < half_width) {
            return true;
        }
    }
    return false;
}

static float squared(uint8_t level)
{
    return (float)(level * level);
}

/* The ground is the paper itself. Its shadows fade out before they reach the picture's edge. */
static void light_ground(const shader *job, const sample *here, float light[3])
{
    const dmm_raster *camera = &job->stage->camera;
    const int inset = DMM_MIN(DMM_MIN(here->x, camera->width - 1 - here->x),
                              DMM_MIN(here->y, camera->height - 1 - here->y));
    const float ramp = (float)DMM_MIN(inset / (GROUND_FADE * job->side), 1);
    const float dark = ramp * ramp * (3 - 2 * ramp) *
                       (0.6F * (1 - open_sky(job, here)) + 0.24F * (1 - open_sun(job, here)));
    light[0] += squared(DMM_PAPER.r) * (1 - dark);
    light[1] += squared(DMM_PAPER.g) * (1 - 0.96F * dark);
    light[2] += squared(DMM_PAPER.b) * (1 - 0.86F * dark);
}

static void light_voxel(const shader *job, const sample *here, float light[3])
{
    const int axis = here->surface.axis;
    const float sky = open_sky(job, here);
    const float sun = SUN_LIGHT[axis][0] > 0 ? open_sun(job, here) * (0.5F + 0.5F * sky) : 0;
    const float edge = job->edge_shade > 0 && lies_on_edge(job, here) ? 1 - job->edge_shade : 1;
    const uint8_t color[3] = {here->surface.r, here->surface.g, here->surface.b};
    for (int channel = 0; channel < 3; channel++) {
        /* The sheen keeps the faces of a black model apart. */
        const float sheen = 500;
        light[channel] +=
            (squared(color[channel]) + sheen) * edge *
            (SKY_LIGHT[axis][channel] * (0.1F + 0.9F * sky) + SUN_LIGHT[axis][channel] * sun);
    }
}

static uint8_t level_of(float light)
{
    return (uint8_t)DMM_MIN(sqrtf(light) + 0.5F, UINT8_MAX);
}

static dmm_color shade_pixel(const shader *job, int x, int y)
{
    const dmm_raster *camera = &job->stage->camera;
    const int across = job->stage->supersampling;
    float light[3] = {0};
    sample here = {.count = across * across};
    for (here.y = y * across; here.y < (y + 1) * across; here.y++) {
        for (here.x = x * across; here.x < (x + 1) * across; here.x++, here.index++) {
            const size_t at = (size_t)here.y * (size_t)camera->width + (size_t)here.x;
            here.at[DMM_RIGHT] = here.x + 0.5;
            here.at[DMM_DOWN] = here.y + 0.5;
            here.at[DMM_NEAR] = camera->nearness[at];
            here.surface = camera->surfaces[at];
            if (here.surface.axis == DMM_GROUND) {
                light_ground(job, &here, light);
            } else {
                light_voxel(job, &here, light);
            }
        }
    }
    const float share = 1 / (float)here.count;
    return (dmm_color){level_of(light[0] * share), level_of(light[1] * share),
                       level_of(light[2] * share), UINT8_MAX};
}

static dmm_status shade_band(dmm_context *ctx, void *user, size_t band, unsigned worker)
{
    (void)ctx;
    (void)worker;
    const shader *job = user;
    const dmm_picture *picture = job->picture;
    const size_t end = DMM_MIN((band + 1) * BAND_ROWS, picture->height);
    for (size_t y = band * BAND_ROWS; y < end; y++) {
        for (size_t x = 0; x < picture->width; x++) {
            picture->pixels[y * picture->width + x] = shade_pixel(job, (int)x, (int)y);
        }
    }
    return DMM_OK;
}

dmm_status dmm_stage_shade(dmm_context *ctx, const dmm_stage *stage, dmm_picture *picture)
{
    const double *right = stage->camera.view.at[DMM_RIGHT];
    shader job = {
        .stage = stage,
        .picture = picture,
        .to_scene = dmm_affine_invert_view(&stage->camera.view),
        .side = DMM_MAX(stage->camera.width, stage->camera.height),
        .scale = hypot(right[0], right[1]),
    };
    job.to_sun = dmm_affine_compose(&stage->sun.view, &job.to_scene);
    const double thinnest = fmin(stage->spacing[0], fmin(stage->spacing[1], stage->spacing[2]));
    const double voxel_pixels = thinnest * job.scale / stage->supersampling;
    job.edge_shade = (float)fmin((voxel_pixels - 8) * 0.008, 0.16);
    job.shadow_falloff = 1 / (float)DMM_MAX(stage->sun.width, stage->sun.height);
    place_sky_probes(&job);
    place_sun_probes(&job);
    return dmm_parallel_for(ctx, "shading", (picture->height + BAND_ROWS - 1) / BAND_ROWS,
                            shade_band, &job);
}
