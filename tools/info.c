#include "tools/command.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const layer_names[] = {"index", "reliefs", "residual", "values", "attributes"};

/* What one file holds. It is printed after the reading, when a pipe's length is known too. */
typedef struct survey {
    bool long_form;
    dmm_file_info file;
    dmm_model_info *models;
    size_t model_count;
    dmm_scene *scene; /* for types, names and placements; of a .dmm file only in the long form */

    unsigned version; /* zero for any other format */
    uint64_t layers[COUNT_OF(layer_names)];

    uint64_t meshes;
    uint64_t triangles;
    uint64_t points; /* or vertices */
    double min[3];
    double max[3];
} survey;

static void allocate_models(survey *self, size_t count)
{
    self->models = must_have(calloc(count + 1, sizeof *self->models));
    self->model_count = count;
}

static dmm_status take_reader(dmm_context *ctx, void *user, dmm_reader *reader)
{
    survey *self = user;
    self->version = dmm_reader_version(reader);
    for (size_t i = 0; i < COUNT_OF(self->layers); i++) {
        self->layers[i] = dmm_reader_layer_bytes(reader, (dmm_layer)i);
    }
    allocate_models(self, dmm_reader_model_count(reader));
    dmm_status status = DMM_OK;
    for (size_t i = 0; i < self->model_count && status == DMM_OK; i++) {
        self->models[i].struct_size = sizeof *self->models;
        status = dmm_reader_info(ctx, reader, i, &self->models[i]);
    }
    return status == DMM_OK && self->long_form ? dmm_reader_description(ctx, reader, &self->scene)
                                               : status;
}

static dmm_status measure_model(dmm_context *ctx, const dmm_model *model, dmm_model_info *info)
{
    const dmm_reliefs *reliefs = dmm_model_reliefs(model);
    for (size_t axis = 0; axis < 3; axis++) {
        info->size[axis] = dmm_model_size(model)[axis];
    }
    info->reliefs_only = reliefs != NULL;
    info->valid = !reliefs || dmm_reliefs_valid(reliefs);
    info->box = reliefs ? dmm_reliefs_box(reliefs) : dmm_grid_box(dmm_model_grid(model));
    dmm_grid *grid = NULL;
    const dmm_status status = info->valid ? dmm_model_voxels(ctx, model, &grid) : DMM_OK;
    info->voxels = grid ? dmm_grid_count(grid) : 0;
    dmm_grid_free(grid);
    return status;
}

static dmm_status take_scene(dmm_context *ctx, void *user, dmm_scene *scene)
{
    survey *self = user;
    self->scene = scene;
    allocate_models(self, dmm_scene_model_count(scene));
    dmm_status status = DMM_OK;
    for (size_t i = 0; i < self->model_count && status == DMM_OK; i++) {
        status = measure_model(ctx, dmm_scene_model(scene, i), &self->models[i]);
    }
    return status;
}

static void add_points(survey *self, const double *points, size_t count)
{
    for (size_t i = 0; i < count; i++, self->points++) {
        for (size_t axis = 0; axis < 3; axis++) {
            const double at = points[3 * i + axis];
            self->min[axis] = self->points ? fmin(self->min[axis], at) : at;
            self->max[axis] = self->points ? fmax(self->max[axis], at) : at;
        }
    }
}

static dmm_status take_mesh(dmm_context *ctx, void *user, dmm_mesh *mesh)
{
    (void)ctx;
    survey *self = user;
    size_t count = 0;
    const double *vertices = dmm_mesh_vertices(mesh, &count);
    add_points(self, vertices, count);
    dmm_mesh_triangles(mesh, &count);
    self->triangles += count;
    self->meshes++;
    dmm_mesh_free(mesh);
    return DMM_OK;
}

static dmm_status take_cloud(dmm_context *ctx, void *user, dmm_cloud *cloud)
{
    (void)ctx;
    size_t count = 0;
    const double *points = dmm_cloud_points(cloud, &count);
    add_points(user, points, count);
    dmm_cloud_free(cloud);
    return DMM_OK;
}

static void print_vector(rows *out, const char *key, const double vector[3])
{
    row_open_list(out, key);
    for (size_t axis = 0; axis < 3; axis++) {
        row_number(out, NULL, vector[axis]);
    }
    row_close(out);
}

static void print_description(rows *out, const dmm_model *model)
{
    row_text(out, "type", dmm_type_name(dmm_model_type(model)));
    const char *name = dmm_attributes_get(dmm_model_attributes(model), "name", NULL);
    if (name) {
        row_text(out, "name", name);
    }
    dmm_placement place;
    if (dmm_model_placement(model, &place)) {
        double spacing[3];
        for (size_t axis = 0; axis < 3; axis++) {
            const double *step = place.axes[axis];
            spacing[axis] = hypot(hypot(step[0], step[1]), step[2]);
        }
        print_vector(out, "origin", place.origin);
        print_vector(out, "spacing", spacing);
    }
}

static void print_model(const session *s, const survey *self, size_t index)
{
    rows *out = s->results;
    const dmm_model_info *model = &self->models[index];
    const dmm_box *box = &model->box;
    const bool in_full = self->long_form || s->style == ROWS_JSON;
    row_size(out, "size", model->size);
    row_size(out, "box",
             (uint32_t[3]){box->max[0] - box->min[0], box->max[1] - box->min[1],
                           box->max[2] - box->min[2]});
    if (in_full) {
        print_vector(out, "offset", (double[3]){box->min[0], box->min[1], box->min[2]});
    }
    row_count(out, "voxels", model->voxels);
    if (s->style == ROWS_JSON) {
        row_bool(out, "reliefs_only", model->reliefs_only);
        row_bool(out, "valid", model->valid);
    } else if (model->reliefs_only) {
        row_text(out, "holds", model->valid ? "reliefs" : "reliefs of no solid");
    }
    if (in_full && self->version) {
        row_text(out, "coding", model->coding == DMM_CODING_PACKED ? "packed" : "compact");
        row_count(out, "tiles", model->tiles);
    }
    if (in_full && self->scene) {
        print_description(out, dmm_scene_model(self->scene, index));
    }
}

static void begin_file_row(const session *s, const survey *self, const char *path)
{
    rows *out = s->results;
    row_begin(out);
    row_text(out, "file", path);
    row_text(out, "format", self->file.format);
    row_count(out, "bytes", self->file.bytes);
    if (self->version && s->style == ROWS_JSON) {
        row_count(out, "version", self->version);
        row_open_object(out, "layers");
        for (size_t i = 0; i < COUNT_OF(self->layers); i++) {
            row_count(out, layer_names[i], self->layers[i]);
        }
        row_close(out);
    }
    if (self->meshes > 0) {
        row_count(out, "meshes", self->meshes);
        row_count(out, "triangles", self->triangles);
    }
    if (self->points > 0) {
        row_count(out, self->meshes > 0 ? "vertices" : "points", self->points);
        print_vector(out, "min", self->min);
        print_vector(out, "max", self->max);
    }
}

/* JSON has a line a file, and a table a row a model. */
static void print_survey(const session *s, const survey *self, const char *path)
{
    rows *out = s->results;
    if (s->style != ROWS_JSON && self->model_count > 0) {
        for (size_t i = 0; i < self->model_count; i++) {
            begin_file_row(s, self, path);
            row_count(out, "model", s->options.model ? *s->options.model : i);
            print_model(s, self, i);
            row_end(out);
        }
        return;
    }
    begin_file_row(s, self, path);
    row_open_list(out, "models");
    for (size_t i = 0; i < self->model_count; i++) {
        row_open_object(out, NULL);
        print_model(s, self, i);
        row_close(out);
    }
    row_close(out);
    row_end(out);
}

static dmm_status take_as_voxels(const session *s, const char *path, survey *self)
{
    const dmm_status status =
        dmm_load_scene_info(s->ctx, path, &s->options, &self->scene, &self->file);
    return status == DMM_OK ? take_scene(s->ctx, self, self->scene) : status;
}

/* JSON has models for every kind of file. Those of geometry take a second reading, which a pipe
 * does not allow, and a file that gives no voxels is still described. */
static dmm_status add_models_of_geometry(const session *s, const char *path, survey *self)
{
    struct stat file;
    if (strcmp(path, "-") == 0 || stat(path, &file) != 0 || !S_ISREG(file.st_mode)) {
        return DMM_OK;
    }
    const dmm_status status = take_as_voxels(s, path, self);
    return status == DMM_ERROR_MEMORY ? status : DMM_OK;
}

static dmm_status describe_file(session *s, const char *path, void *long_form)
{
    survey self = {.long_form = *(bool *)long_form, .file.struct_size = sizeof self.file};
    const dmm_receiver receiver = {.struct_size = sizeof receiver,
                                   .user = &self,
                                   .scene = take_scene,
                                   .mesh = take_mesh,
                                   .cloud = take_cloud,
                                   .reader = take_reader,
                                   .info = &self.file};
    watch_file_without_notes(s->ctx, path);
    dmm_status status = DMM_OK;
    if (s->voxelize.resolution > 0 || s->voxelize.voxel_size > 0 || s->options.region) {
        status = take_as_voxels(s, path, &self);
    } else {
        status = dmm_read_file(s->ctx, path, &s->options, &receiver);
    }
    if (status == DMM_OK && s->style == ROWS_JSON && self.points > 0) {
        status = add_models_of_geometry(s, path, &self);
    }
    if (status == DMM_OK) {
        print_survey(s, &self, path);
    }
    dmm_scene_free(self.scene);
    free(self.models);
    return status;
}

static int run(session *s)
{
    bool long_form = false;
    const option options[] = {{.name = "long",
                               .letter = 'l',
                               .help = "also show coding, type, name, origin and spacing",
                               .target = &long_form},
                              {0}};
    parse_arguments(s, options, 1, ANY_NUMBER);
    return for_each_file(s, describe_file, &long_form);
}

const command command_info = {
    .name = "info",
    .summary = "show what files hold",
    .operands = "FILE...",
    .description = "Shows each model's declared size, the tight box around its voxels, and their\n"
                   "number. Of a .dmm file only the index is read; dmm check verifies the rest.\n"
                   "Meshes and clouds are counted as they are, or as voxels with --resolution.\n",
    .examples = "dmm info castle.vox castle.dmm\n"
                "dmm info --json dataset/\n",
    .takes = TAKES_READING | TAKES_VOXELIZING | TAKES_RESULTS,
    .run = run,
};
