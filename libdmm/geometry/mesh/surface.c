/* A scene's voxels as a closed mesh. Each merged rectangle also takes, as corners, the corners of
 * other rectangles that lie on its sides, so that no edge ends in the middle of another. */
#include "libdmm/base/dictionary.h"
#include "libdmm/base/memory.h"
#include "libdmm/geometry/mesh/faces.h"
#include "libdmm/geometry/mesh/mesh.h"
#include "libdmm/model/layout/skeleton.h"

#include <dmm/layout.h>

typedef struct extractor {
    dmm_surface_options options;
    dmm_mesh *mesh;
    dmm_dictionary colors; /* numbered like the mesh's materials */
    /* Of the model in hand. */
    dmm_dictionary corners;
    uint32_t (*face_corners)[4];
    size_t face_capacity;
    uint32_t first_vertex;
    bool is_mirrored;
    uint32_t *ring;
    size_t ring_capacity;
} extractor;

typedef struct lattice_point {
    uint32_t at[3];
} lattice_point;

/* Corners 0 to 3 run counter-clockwise from outside, once the placement is applied. */
static lattice_point corner_of(const extractor *job, const dmm_rectangle *face, unsigned corner)
{
    const bool forwards = face->faces_up != job->is_mirrored;
    const size_t first = (face->axis + (forwards ? 1U : 2U)) % 3;
    const size_t second = (face->axis + (forwards ? 2U : 1U)) % 3;
    lattice_point point = {{face->min[0], face->min[1], face->min[2]}};
    point.at[first] = corner == 1 || corner == 2 ? face->max[first] : face->min[first];
    point.at[second] = corner == 2 || corner == 3 ? face->max[second] : face->min[second];
    return point;
}

static dmm_status add_corners(dmm_context *ctx, extractor *job, const dmm_rectangle *face,
                              uint32_t numbers[4])
{
    for (unsigned corner = 0; corner < 4; corner++) {
        const lattice_point point = corner_of(job, face, corner);
        const uint32_t known = job->corners.count;
        DMM_TRY(dmm_dictionary_add(ctx, &job->corners, &point, sizeof point, &numbers[corner]));
        if (numbers[corner] == known) {
            const dmm_vec position = dmm_vec_of(point.at[0], point.at[1], point.at[2]);
            DMM_TRY(dmm_mesh_add_vertices(ctx, job->mesh, position.at, NULL, 1));
        }
    }
    return DMM_OK;
}

static dmm_status add_face(dmm_context *ctx, extractor *job, const dmm_rectangle *face,
                           const uint32_t corners[4], uint32_t material)
{
    uint32_t size = 0;
    for (unsigned corner = 0; corner < 4; corner++) {
        lattice_point point = corner_of(job, face, corner);
        const lattice_point end = corner_of(job, face, (corner + 1) % 4);
        const size_t axis = point.at[0] != end.at[0] ? 0 : point.at[1] != end.at[1] ? 1 : 2;
        const uint32_t step = point.at[axis] < end.at[axis] ? 1 : UINT32_MAX;
        for (const uint32_t start = point.at[axis]; point.at[axis] != end.at[axis];
             point.at[axis] += step) {
            const uint32_t number = point.at[axis] == start
                                        ? corners[corner]
                                        : dmm_dictionary_find(&job->corners, &point, sizeof point);
            if (number != DMM_NOT_FOUND) {
                DMM_TRY(DMM_RESERVE(ctx, job->ring, job->ring_capacity, (uint64_t)size + 1));
                job->ring[size++] = job->first_vertex + number;
            }
        }
    }
    const dmm_polygon polygon = {.struct_size = sizeof polygon,
                                 .indices = job->ring,
                                 .ring_sizes = &size,
                                 .ring_count = 1,
                                 .material = material};
    return dmm_mesh_add_polygon(ctx, job->mesh, &polygon);
}

/* Values of one colour merge, and so do all values of an uncoloured surface. */
static dmm_status simplify_values(dmm_context *ctx, const extractor *job, const dmm_scene *scene,
                                  const dmm_model *model, const dmm_grid *grid, dmm_grid **result)
{
    if (job->options.uncolored) {
        return dmm_grid_map(ctx, grid, NULL, result);
    }
    const uint32_t values = dmm_grid_max_value(grid) + 1U;
    uint16_t *map = dmm_alloc_zeroed(ctx, values, 2 * sizeof *map);
    if (!map) {
        return dmm_failure(ctx);
    }
    uint16_t *first_value = map + values;
    dmm_dictionary colors = {0};
    dmm_status status = DMM_OK;
    for (uint32_t value = 1; value < values && status == DMM_OK; value++) {
        const dmm_color color = dmm_scene_color(scene, model, (uint16_t)value);
        uint32_t number = 0;
        status = dmm_dictionary_add(ctx, &colors, &color, sizeof color, &number);
        first_value[number] = first_value[number] ? first_value[number] : (uint16_t)value;
        map[value] = first_value[number];
    }
    if (status == DMM_OK) {
        status = dmm_grid_map(ctx, grid, map, result);
    }
    dmm_dictionary_release(&colors);
    free(map);
    return status;
}

static dmm_status find_faces(dmm_context *ctx, const extractor *job, const dmm_scene *scene,
                             const dmm_model *model, dmm_rectangle **faces, size_t *count)
{
    dmm_grid *voxels = NULL;
    dmm_grid *simplified = NULL;
    DMM_TRY(dmm_model_voxels(ctx, model, &voxels));
    dmm_status status = simplify_values(ctx, job, scene, model, voxels, &simplified);
    dmm_grid_free(voxels);
    if (status == DMM_OK) {
        status = dmm_grid_faces(ctx, simplified, faces, count);
        dmm_grid_free(simplified);
    }
    return status;
}

static dmm_status material_of(dmm_context *ctx, extractor *job, dmm_color color, uint32_t *material)
{
    uint32_t number = 0;
    DMM_TRY(dmm_dictionary_add(ctx, &job->colors, &color, sizeof color, &number));
    *material = number + 1;
    return *material > job->mesh->material_count
               ? dmm_mesh_add_material(ctx, job->mesh, color, 0, material)
               : DMM_OK;
}

static dmm_status add_faces(dmm_context *ctx, extractor *job, const dmm_scene *scene,
                            const dmm_model *model, const dmm_rectangle *faces, size_t count)
{
    DMM_TRY(DMM_RESERVE(ctx, job->face_corners, job->face_capacity, count));
    for (size_t i = 0; i < count; i++) {
        DMM_TRY(add_corners(ctx, job, &faces[i], job->face_corners[i]));
    }
    for (size_t i = 0; i < count; i++) {
        uint32_t material = 0;
        if (!job->options.uncolored) {
            DMM_TRY(
                material_of(ctx, job, dmm_scene_color(scene, model, faces[i].value), &material));
        }
        DMM_TRY(add_face(ctx, job, &faces[i], job->face_corners[i], material));
    }
    return DMM_OK;
}

/* The faces are triangulated on the lattice, where points in line are exactly so, and then moved.
 */
static dmm_status add_model(dmm_context *ctx, extractor *job, const dmm_scene *scene, size_t index,
                            bool stands_on_y)
{
    const dmm_model *model = dmm_scene_model(scene, index);
    dmm_placement placement;
    dmm_model_placement(model, &placement);
    dmm_vec frame[4]; /* the three axes and the origin */
    for (size_t i = 0; i < 4; i++) {
        const double *given = i < 3 ? placement.axes[i] : placement.origin;
        frame[i] = stands_on_y ? dmm_vec_of(given[0], given[2], 0 - given[1])
                               : dmm_vec_of(given[0], given[1], given[2]);
        if (!(dmm_vec_length(frame[i]) < 1e30)) {
            return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                            "the placement of model %zu is not a number, or is beyond 1e30", index);
        }
    }
    job->is_mirrored = dmm_vec_dot(frame[0], dmm_vec_cross(frame[1], frame[2])) < 0;
    job->first_vertex = (uint32_t)job->mesh->vertex_count;
    dmm_rectangle *faces = NULL;
    size_t count = 0;
    DMM_TRY(find_faces(ctx, job, scene, model, &faces, &count));
    const dmm_status status = add_faces(ctx, job, scene, model, faces, count);
    free(faces);
    dmm_dictionary_release(&job->corners);
    for (size_t i = job->first_vertex; i < job->mesh->vertex_count; i++) {
        const dmm_vec point = job->mesh->vertices[i];
        dmm_vec offset = dmm_vec_of(0, 0, 0);
        for (size_t axis = 0; axis < 3; axis++) {
            offset = dmm_vec_step(offset, frame[axis], point.at[axis]);
        }
        job->mesh->vertices[i] = dmm_vec_add(frame[3], offset);
    }
    return status;
}

static dmm_status add_scene(dmm_context *ctx, extractor *job, const dmm_scene *scene)
{
    const size_t models = dmm_scene_model_count(scene);
    const bool has_graph = dmm_attributes_get(dmm_scene_attributes(scene), DMM_VOX_KEY, NULL);
    bool is_placed = false;
    for (size_t i = 0; i < models; i++) {
        dmm_placement placement;
        is_placed |= dmm_model_placement(dmm_scene_model(scene, i), &placement);
    }
    if (is_placed && !has_graph) {
        for (size_t i = 0; i < models; i++) {
            DMM_TRY(add_model(ctx, job, scene, i, false));
        }
        return DMM_OK;
    }
    dmm_scene *flat = NULL;
    DMM_TRY(dmm_scene_flatten(ctx, scene, &flat));
    const dmm_status status = add_model(ctx, job, flat, 0, job->options.y_up && !is_placed);
    dmm_scene_free(flat);
    return status;
}

dmm_status dmm_scene_surface(dmm_context *ctx, const dmm_scene *scene,
                             const dmm_surface_options *options, dmm_mesh **mesh)
{
    extractor job = {0};
    dmm_struct_import(&job.options, sizeof job.options, options);
    *mesh = NULL;
    DMM_TRY(dmm_mesh_new(ctx, &job.mesh));
    const dmm_status status = add_scene(ctx, &job, scene);
    dmm_dictionary_release(&job.colors);
    free(job.face_corners);
    free(job.ring);
    if (status != DMM_OK) {
        dmm_mesh_free(job.mesh);
        return status;
    }
    *mesh = job.mesh;
    return DMM_OK;
}
