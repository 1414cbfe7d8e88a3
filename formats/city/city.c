#include "formats/city/city.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

enum { FIRST_SOLID_LOD = 10, FIRST_FINE_LOD = 30 };

static int rank(int lod)
{
    if (lod < FIRST_SOLID_LOD) {
        return lod;
    }
    return lod < FIRST_FINE_LOD ? 2 * DMM_LOD_COUNT + lod : 2 * DMM_LOD_COUNT - lod;
}

bool dmm_lod_is_better(int lod, int than)
{
    return rank(lod) > rank(than);
}

bool dmm_city_takes(dmm_city *city, int lod, bool is_part, int building_lod, int parts_lod)
{
    const int rival = is_part ? building_lod : parts_lod;
    if (lod < FIRST_SOLID_LOD) {
        return false;
    }
    /* The parts count as one, so a coarse part stays beside a finer one. */
    const int own = is_part ? parts_lod : building_lod;
    if (dmm_lod_is_better(rival, own) && rival / 10 != own / 10) {
        city->left_out_lods = true;
        return false;
    }
    city->lods_read |= UINT64_C(1) << lod;
    return true;
}

dmm_status dmm_city_add_point(dmm_context *ctx, dmm_city *city, const double point[3])
{
    DMM_TRY(DMM_RESERVE(ctx, city->points, city->capacity.points, city->point_count + 1));
    memcpy(city->points[city->point_count++], point, sizeof *city->points);
    city->open_points++;
    return DMM_OK;
}

dmm_status dmm_city_end_ring(dmm_context *ctx, dmm_city *city, bool reversed)
{
    DMM_TRY(DMM_RESERVE(ctx, city->ring_sizes, city->capacity.ring_sizes, city->ring_count + 1));
    /* The first point stays first, so that the two sides of a wall get the same fan. */
    const size_t first = city->point_count - city->open_points;
    for (size_t i = first + 1, k = city->point_count; reversed && i + 1 < k; i++, k--) {
        double held[3];
        memcpy(held, city->points[i], sizeof held);
        memcpy(city->points[i], city->points[k - 1], sizeof held);
        memcpy(city->points[k - 1], held, sizeof held);
    }
    city->ring_sizes[city->ring_count++] = (uint32_t)city->open_points;
    city->open_points = 0;
    city->open_rings++;
    return DMM_OK;
}

dmm_status dmm_city_end_polygon(dmm_context *ctx, dmm_city *city)
{
    DMM_TRY(DMM_RESERVE(ctx, city->polygon_sizes, city->capacity.polygon_sizes,
                        city->polygon_count + 1));
    city->polygon_sizes[city->polygon_count++] = (uint32_t)city->open_rings;
    city->open_rings = 0;
    return DMM_OK;
}

static dmm_status build(dmm_context *ctx, dmm_city *city, int best_lod, dmm_mesh *mesh)
{
    if (city->point_count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY, "%s",
                        best_lod == DMM_NO_LOD || best_lod >= FIRST_SOLID_LOD
                            ? "it has no surfaces"
                            : "it has only a footprint (LoD 0)");
    }
    dmm_geographic_to_metres(ctx, &city->frame, city->points, city->point_count);
    DMM_TRY(
        dmm_mesh_add_vertices(ctx, mesh, (const double *)city->points, NULL, city->point_count));
    DMM_TRY(DMM_RESERVE(ctx, city->indices, city->capacity.indices, city->point_count));
    for (size_t i = 0; i < city->point_count; i++) {
        city->indices[i] = (uint32_t)i;
    }
    dmm_polygon polygon = {
        .struct_size = sizeof polygon, .indices = city->indices, .ring_sizes = city->ring_sizes};
    for (size_t i = 0; i < city->polygon_count; i++) {
        polygon.ring_count = city->polygon_sizes[i];
        DMM_TRY(dmm_mesh_add_polygon(ctx, mesh, &polygon));
        for (size_t ring = 0; ring < polygon.ring_count; ring++) {
            polygon.indices += *polygon.ring_sizes++;
        }
    }
    return DMM_OK;
}

static dmm_status set_name(dmm_context *ctx, const dmm_city *city, dmm_span id, dmm_mesh *mesh)
{
    if (id.length == 0) {
        char name[32];
        snprintf(name, sizeof name, "building %" PRIu64, city->buildings);
        return dmm_mesh_set_name(ctx, mesh, name);
    }
    char *name = dmm_duplicate(ctx, id.text, id.length);
    const dmm_status status = name ? dmm_mesh_set_name(ctx, mesh, name) : dmm_failure(ctx);
    free(name);
    return status;
}

/* A mesh may be left in *mesh after a failure. */
static dmm_status make_mesh(dmm_context *ctx, dmm_city *city, int best_lod, dmm_status gathered,
                            dmm_mesh **mesh)
{
    if (gathered == DMM_OK) {
        DMM_TRY(dmm_mesh_new(ctx, mesh));
        gathered = build(ctx, city, best_lod, *mesh);
    }
    if (gathered == DMM_OK || gathered == DMM_ERROR_MEMORY) {
        return gathered;
    }
    dmm_mesh_free(*mesh);
    DMM_TRY(dmm_mesh_new(ctx, mesh));
    return dmm_mesh_set_problem(ctx, *mesh, ctx->message);
}

dmm_status dmm_city_end_building(dmm_context *ctx, dmm_city *city, dmm_span id, int best_lod,
                                 dmm_status gathered)
{
    dmm_mesh *mesh = NULL;
    city->buildings++;
    dmm_status status = make_mesh(ctx, city, best_lod, gathered, &mesh);
    if (status == DMM_OK) {
        status = set_name(ctx, city, id, mesh);
    }
    city->point_count = city->ring_count = city->polygon_count = 0;
    city->open_points = city->open_rings = 0;
    if (status != DMM_OK) {
        dmm_mesh_free(mesh);
        return status;
    }
    return city->receiver->mesh(ctx, city->receiver->user, mesh);
}

static void note_lods(dmm_context *ctx, uint64_t lods)
{
    char list[DMM_LOD_COUNT * sizeof ", 0.0"] = "";
    size_t length = 0;
    for (unsigned lod = 0; lod < DMM_LOD_COUNT; lod++) {
        if (lods >> lod & 1) {
            length += (size_t)snprintf(list + length, sizeof list - length, "%s%u.%u",
                                       length ? ", " : "", lod / 10, lod % 10);
            length -= lod % 10 == 0 ? strlen(".0") : 0;
            list[length] = '\0';
        }
    }
    dmm_note(ctx, "buildings are read at LoD %s; their other levels of detail are left out", list);
}

dmm_status dmm_city_finish(dmm_context *ctx, dmm_city *city, dmm_status status)
{
    free(city->points);
    free(city->ring_sizes);
    free(city->polygon_sizes);
    free(city->indices);
    DMM_TRY(status);
    if (city->buildings == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_GEOMETRY,
                        "the city model holds no buildings (objects of other kinds: %" PRIu64 ")",
                        city->other_objects);
    }
    if (city->left_out_lods && city->lods_read) {
        note_lods(ctx, city->lods_read);
    }
    if (city->other_objects) {
        dmm_note(ctx, "city objects that are not buildings are left out: %" PRIu64,
                 city->other_objects);
    }
    if (city->has_appearance && city->options->keep == DMM_KEEP_ALL) {
        dmm_note(ctx, "the city model's colours and textures are left out");
    }
    return DMM_OK;
}
