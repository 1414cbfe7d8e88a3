#include "tools/command.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct measuring {
    session *s;
    dmm_volume_options options;
    const char *path;
    bool refused; /* --method exact met an open mesh */
} measuring;

typedef struct defect {
    const char *key;
    const char *one; /* its words in a table */
    const char *many;
    uint64_t count;
} defect;

typedef struct summary {
    char text[512];
} summary;

static void add_words(summary *list, const char *words)
{
    const size_t used = strlen(list->text);
    snprintf(list->text + used, sizeof list->text - used, "%s%s", used ? ", " : "", words);
}

/* A table has no room for a column a defect, so it names only those found. */
static void print_summary(rows *out, const dmm_volume *found, const defect *counts, size_t kinds)
{
    summary list = {""};
    char words[96];
    for (size_t i = 0; i < kinds; i++) {
        if (counts[i].count == 0) {
            continue;
        }
        const int length = snprintf(words, sizeof words, "%" PRIu64 " %s", counts[i].count,
                                    counts[i].count == 1 ? counts[i].one : counts[i].many);
        if (i == 0) {
            snprintf(words + length, sizeof words - (size_t)length, " of area %.4g",
                     found->hole_area);
        }
        add_words(&list, words);
    }
    if (found->overlap > 0) {
        snprintf(words, sizeof words, "overlap of %.3g", found->overlap);
        add_words(&list, words);
    }
    if (found->one_sided) {
        add_words(&list, "one-sided");
    }
    if (found->sparse) {
        add_words(&list, "sparse");
    }
    row_text(out, "defects", list.text[0] ? list.text : NULL);
}

static void print_defects(const session *s, const dmm_volume *found)
{
    const defect counts[] = {
        {"holes", "hole", "holes", found->holes},
        {"flipped_faces", "flipped", "flipped", found->flipped_faces},
        {"duplicate_faces", "duplicate", "duplicate", found->duplicate_faces},
        {"degenerate_faces", "degenerate", "degenerate", found->degenerate_faces},
        {"duplicate_points", "duplicate point", "duplicate points", found->duplicate_points},
        {"outliers", "outlier", "outliers", found->outliers}};
    rows *out = s->results;
    if (s->style == ROWS_TABLE) {
        print_summary(out, found, counts, COUNT_OF(counts));
        return;
    }
    row_open_object(out, "defects");
    for (size_t i = 0; i < COUNT_OF(counts); i++) {
        row_count(out, counts[i].key, counts[i].count);
    }
    row_number(out, "hole_area", found->hole_area);
    row_number(out, "overlap", found->overlap);
    row_bool(out, "one_sided", found->one_sided);
    row_bool(out, "sparse", found->sparse);
    row_close(out);
}

static void print_row(const measuring *job, const char *object, const dmm_volume *found)
{
    rows *out = job->s->results;
    row_begin(out);
    row_text(out, "file", job->path);
    row_text(out, "object", object);
    row_number(out, "volume", found->volume);
    row_text(out, "method", found->method);
    row_bool(out, "closed", found->closed);
    row_number(out, "error_bound", found->error_bound);
    print_defects(job->s, found);
    row_text(out, "reason", found->reason);
    row_end(out);
}

static dmm_status take_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    measuring *job = user;
    const char *building = dmm_mesh_name(mesh);
    dmm_volume found = {.struct_size = sizeof found};
    dmm_status status = dmm_mesh_volume(ctx, mesh, &job->options, &found);
    if (status == DMM_ERROR_LIMIT && building) {
        found = (dmm_volume){.volume = NAN, .error_bound = NAN, .reason = dmm_context_message(ctx)};
        status = DMM_OK;
    }
    if (status == DMM_OK) {
        if (!building && isnan(found.volume) && job->options.method == DMM_VOLUME_EXACT) {
            print_error(job->path, "%s", found.reason);
            job->refused = true;
        } else {
            print_row(job, building, &found);
        }
    }
    dmm_mesh_free(mesh);
    return status;
}

static dmm_status take_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    const measuring *job = user;
    dmm_volume found = {.struct_size = sizeof found};
    const dmm_status status = dmm_cloud_volume(ctx, cloud, &job->options, &found);
    if (status == DMM_OK) {
        print_row(job, NULL, &found);
    }
    dmm_cloud_free(cloud);
    return status;
}

static double volume_of_one_voxel(const measuring *job, const dmm_model *model)
{
    const double given = job->options.voxel_size;
    if (given > 0) {
        return given * given * given;
    }
    dmm_placement placement;
    dmm_model_placement(model, &placement);
    const double *a = placement.axes[0];
    const double *b = placement.axes[1];
    const double *c = placement.axes[2];
    return fabs(a[0] * (b[1] * c[2] - b[2] * c[1]) + a[1] * (b[2] * c[0] - b[0] * c[2]) +
                a[2] * (b[0] * c[1] - b[1] * c[0]));
}

static dmm_status measure_model(dmm_context *ctx, const measuring *job, const dmm_scene *scene,
                                size_t index)
{
    const dmm_model *model = dmm_scene_model(scene, index);
    dmm_grid *grid = NULL;
    const dmm_status status = dmm_model_voxels(ctx, model, &grid);
    if (status != DMM_OK) {
        return status;
    }
    const dmm_volume found = {
        .volume = (double)dmm_grid_count(grid) * volume_of_one_voxel(job, model),
        .method = "voxels",
        .closed = true,
        .reason = dmm_model_grid(model) ? NULL : "the model has only reliefs; this is their hull"};
    dmm_grid_free(grid);
    const char *name = dmm_attributes_get(dmm_model_attributes(model), "name", NULL);
    char number[24];
    snprintf(number, sizeof number, "%zu", index);
    print_row(job, name || dmm_scene_model_count(scene) == 1 ? name : number, &found);
    return DMM_OK;
}

static dmm_status take_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    const measuring *job = user;
    dmm_status status = DMM_OK;
    if (dmm_scene_model_count(scene) == 0) {
        print_note(job->path, "the file holds no model");
    }
    for (size_t i = 0; i < dmm_scene_model_count(scene) && status == DMM_OK; i++) {
        status = measure_model(ctx, job, scene, i);
    }
    dmm_scene_free(scene);
    return status;
}

/* Reading only the shape spares these their materials and textures. It would cost a voxel model
 * its name. */
static bool has_textures(const char *path)
{
    const char *format = dmm_format_of_name(path, NULL);
    return format && (!strcmp(format, "obj") || !strcmp(format, "gltf") || !strcmp(format, "glb"));
}

static dmm_status measure_file(session *s, const char *path, void *user)
{
    measuring *job = user;
    job->path = path;
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = job,
                                   .scene = take_scene,
                                   .mesh = take_mesh,
                                   .cloud = take_cloud};
    dmm_file_options options = s->options;
    options.keep = has_textures(path) ? DMM_KEEP_SHAPE : DMM_KEEP_ALL;
    return dmm_read_file(s->ctx, path, &options, &receiver);
}

static int run(session *s)
{
    measuring job = {.s = s, .options = {.struct_size = sizeof job.options}};
    uint32_t samples = 0;
    const option options[] = {
        {.name = "method",
         .value = "auto|exact|vote|octree|cubes",
         .help = "how to measure a mesh or cloud (default auto)",
         .parse = parse_choice,
         .target = &job.options.method},
        {.name = "voxel-size",
         .value = "S",
         .help = "the voxels of vote and octree, or the true size of a model's",
         .parse = parse_positive,
         .target = &job.options.voxel_size},
        {.name = "samples",
         .value = "N",
         .help = "how many places cubes tests (default 42875)",
         .parse = parse_count,
         .target = &samples},
        {.name = "seed",
         .value = "N",
         .help = "varies those places, and a large cloud's subsample",
         .parse = parse_u64,
         .target = &job.options.seed},
        {0}};
    parse_arguments(s, options, 1, ANY_NUMBER);
    job.options.samples = samples;
    const int result = for_each_file(s, measure_file, &job);
    return job.refused ? EXIT_ERROR : result;
}

const command command_volume = {
    .name = "volume",
    .summary = "measure meshes, buildings, point clouds and voxel models",
    .operands = "FILE...",
    .description =
        "Prints one row a mesh, building, cloud or voxel model: its volume in the file's units\n"
        "cubed, the method used and the defects found.\n"
        "\n"
        "  auto    mends what it can, and is exact wherever that is possible\n"
        "  exact   integrates a closed mesh, and refuses an open one\n"
        "  vote    counts the voxels that six rays vote inside\n"
        "  octree  the same vote, with small voxels only near the surface\n"
        "  cubes   the cube explosion method, for point clouds\n",
    .examples = "dmm volume castle.vox\n"
                "dmm volume town.city.json --csv > volumes.csv\n"
                "dmm volume shed.obj --method octree --voxel-size 0.25\n",
    .takes = TAKES_READING | TAKES_RESULTS,
    .run = run,
};
