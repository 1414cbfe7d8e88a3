#include "formats/cloud/export.h"

#include "formats/cloud/grid_mark.h"
#include "formats/grid/array.h"
#include "formats/io/number.h"
#include "libdmm/base/cursor.h"

#include <inttypes.h>
#include <math.h>

typedef struct exporting exporting;
typedef void put_fn(exporting *job, const double position[3], dmm_color color);

struct exporting {
    dmm_output *output;
    const dmm_scene *scene;
    const dmm_model *model;
    const dmm_grid *grid;
    dmm_placement placement;
    bool colored;
    bool surface_only;
    put_fn *put;
    char separator;
    double grains; /* a power of ten: text is rounded to so many parts of a unit */
    bool single;   /* floats hold every coordinate exactly */
    uint64_t count;
};

static bool is_buried(const dmm_grid *grid, dmm_voxel at)
{
    return dmm_grid_get(grid, at.x - 1, at.y, at.z) && dmm_grid_get(grid, at.x + 1, at.y, at.z) &&
           dmm_grid_get(grid, at.x, at.y - 1, at.z) && dmm_grid_get(grid, at.x, at.y + 1, at.z) &&
           dmm_grid_get(grid, at.x, at.y, at.z - 1) && dmm_grid_get(grid, at.x, at.y, at.z + 1);
}

static bool visit(void *user, dmm_voxel voxel)
{
    exporting *job = user;
    if (!job->surface_only || !is_buried(job->grid, voxel)) {
        const dmm_placement *place = &job->placement;
        double position[3];
        for (int i = 0; i < 3; i++) {
            position[i] = place->origin[i] + (voxel.x + 0.5) * place->axes[0][i] +
                          (voxel.y + 0.5) * place->axes[1][i] + (voxel.z + 0.5) * place->axes[2][i];
        }
        job->put(job, position, dmm_scene_color(job->scene, job->model, voxel.value));
    }
    return true;
}

static exporting prepare(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                         const dmm_scene *scene)
{
    dmm_voxelize_options voxelize;
    dmm_struct_import(&voxelize, sizeof voxelize, options->voxelize);
    exporting job = {.output = output,
                     .scene = scene,
                     .model = dmm_scene_model(scene, 0),
                     .surface_only = voxelize.fill == DMM_FILL_SURFACE};
    job.grid = dmm_model_grid(job.model);
    job.colored = dmm_scene_palette(scene) || dmm_grid_max_value(job.grid) > 1 ||
                  dmm_type_is_color(dmm_model_type(job.model));
    dmm_model_placement(job.model, &job.placement);
    dmm_note(ctx, "a point cloud keeps only the centres%s of the voxels",
             job.colored ? " and colours" : "");
    return job;
}

/* A millionth of a voxel hides the rounding errors that would triple the length of the text. */
static double choose_grains(const dmm_placement *placement)
{
    double shortest = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        const double *step = placement->axes[axis];
        shortest = fmin(shortest, fmax(fabs(step[0]), fmax(fabs(step[1]), fabs(step[2]))));
    }
    double grains = 1;
    while (grains * shortest < 1e6 && grains < 1e22) {
        grains *= 10;
    }
    return grains * shortest < 1e6 ? INFINITY : grains;
}

static void append_number(char *line, size_t *length, double value, char after)
{
    const dmm_number_text number = dmm_double_text(value);
    memcpy(line + *length, number.text, number.length);
    *length += number.length;
    line[(*length)++] = after;
}

static void put_row(exporting *job, const double position[3], dmm_color color)
{
    const double values[] = {position[0], position[1], position[2], color.r, color.g, color.b};
    const size_t count = job->colored ? 6 : 3;
    char line[DMM_COUNT_OF(values) * DMM_NUMBER_SIZE];
    size_t length = 0;
    for (size_t i = 0; i < count; i++) {
        const double scaled = values[i] * job->grains;
        const bool rounds = i < 3 && fabs(scaled) < 0x1p50;
        append_number(line, &length, rounds ? floor(scaled + 0.5) / job->grains : values[i],
                      (char)(i + 1 < count ? job->separator : '\n'));
    }
    dmm_output_write(job->output, line, length);
}

/* Unit voxels on whole numbers are known again by their centres and their order. */
static bool needs_mark(const dmm_placement *placement)
{
    bool plain = true;
    for (int i = 0; i < 3; i++) {
        plain &= placement->origin[i] == floor(placement->origin[i]);
        for (int axis = 0; axis < 3; axis++) {
            plain &= placement->axes[axis][i] == (axis == i);
        }
    }
    return !plain;
}

/* Not every reader of such text knows comments, so there is one only where it is needed. */
static dmm_status write_rows(dmm_context *ctx, exporting job, const char *header, char separator)
{
    if (needs_mark(&job.placement)) {
        dmm_grid_mark_write(job.output, "#", dmm_grid_size(job.grid), &job.placement);
    }
    dmm_output_text(job.output, header);
    job.put = put_row;
    job.separator = separator;
    job.grains = choose_grains(&job.placement);
    dmm_grid_walk(job.grid, visit, &job);
    return dmm_output_status(ctx, job.output);
}

dmm_status dmm_write_xyz(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                         const dmm_scene *scene)
{
    return write_rows(ctx, prepare(ctx, output, options, scene), "", ' ');
}

dmm_status dmm_write_csv(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                         const dmm_scene *scene)
{
    const exporting job = prepare(ctx, output, options, scene);
    return write_rows(ctx, job, job.colored ? "x,y,z,red,green,blue\n" : "x,y,z\n", ',');
}

static void put_nothing(exporting *job, const double position[3], dmm_color color)
{
    (void)color;
    job->count++;
    for (int i = 0; i < 3; i++) {
        job->single &= fabs(position[i]) < 0x1p100 && (float)position[i] == position[i];
    }
}

static void put_record(exporting *job, const double position[3], dmm_color color)
{
    uint8_t record[3 * sizeof(double) + 3];
    size_t length = 0;
    for (int i = 0; i < 3; i++) {
        if (job->single) {
            uint32_t bits = 0;
            memcpy(&bits, &(float){(float)position[i]}, sizeof bits);
            dmm_store_le(record + length, bits, sizeof bits);
            length += sizeof bits;
        } else {
            uint64_t bits = 0;
            memcpy(&bits, &position[i], sizeof bits);
            dmm_store_le(record + length, bits, sizeof bits);
            length += sizeof bits;
        }
    }
    memcpy(record + length, (uint8_t[]){color.r, color.g, color.b}, 3);
    dmm_output_write(job->output, record, length + (job->colored ? 3 : 0));
}

static dmm_status write_ply(dmm_context *ctx, dmm_output *output, const dmm_file_options *options,
                            const dmm_scene *scene)
{
    exporting job = prepare(ctx, output, options, scene);
    job.put = put_nothing;
    job.single = true;
    dmm_grid_walk(job.grid, visit, &job);
    dmm_output_text(output, "ply\nformat binary_little_endian 1.0\n");
    dmm_grid_mark_write(output, "comment", dmm_grid_size(job.grid), &job.placement);
    dmm_output_printf(output, "element vertex %" PRIu64 "\n", job.count);
    for (const char *axis = "xyz"; *axis; axis++) {
        dmm_output_printf(output, "property %s %c\n", job.single ? "float" : "double", *axis);
    }
    if (job.colored) {
        dmm_output_text(output, "property uchar red\nproperty uchar green\nproperty uchar blue\n");
    }
    dmm_output_text(output, "end_header\n");
    job.put = put_record;
    dmm_grid_walk(job.grid, visit, &job);
    return dmm_output_status(ctx, output);
}

const dmm_format dmm_format_ply_cloud = {
    .name = "ply-cloud",
    .extensions = ".cloud.ply",
    .summary = "PLY point cloud of voxel centres",
    .write_scene = write_ply,
    .takes = DMM_TAKES_ONE_GRID,
};
