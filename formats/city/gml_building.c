#include "formats/city/gml_building.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <math.h>

enum { MAX_LINK_DEPTH = 32 };

/* What a building or part has at its best level of detail. */
typedef struct part_summary {
    int lod;
    bool is_taken;
    size_t solid_items;
    size_t surface_items;
    size_t broken_solid_links;
} part_summary;

dmm_status dmm_gml_id_number(dmm_context *ctx, dmm_gml_building *building, const char *id,
                             uint32_t *number)
{
    const uint32_t known = building->ids.count;
    const dmm_span key = dmm_span_trim(dmm_span_of(id));
    DMM_TRY(DMM_RESERVE(ctx, building->targets, building->target_capacity, (uint64_t)known + 1));
    building->targets[known] = (dmm_gml_target){0};
    return dmm_dictionary_add(ctx, &building->ids, key.text, key.length, number);
}

dmm_status dmm_gml_add_item(dmm_context *ctx, dmm_gml_building *building, dmm_gml_item item)
{
    DMM_TRY(DMM_RESERVE(ctx, building->items, building->item_capacity, building->item_count + 1));
    building->items[building->item_count++] = item;
    return DMM_OK;
}

dmm_status dmm_gml_add_ring(dmm_context *ctx, dmm_gml_building *building, dmm_gml_ring ring)
{
    DMM_TRY(DMM_RESERVE(ctx, building->rings, building->ring_capacity, building->ring_count + 1));
    building->rings[building->ring_count++] = ring;
    return DMM_OK;
}

static dmm_status add_ring(dmm_context *ctx, const dmm_gml_building *building,
                           const dmm_gml_ring *ring, dmm_city *city)
{
    if (ring->start == ring->end) {
        return DMM_OK;
    }
    dmm_span rest = {(const char *)building->text.data + ring->start, ring->end - ring->start};
    while (dmm_span_skip_blanks(&rest)) {
        double point[3] = {0, 0, 0};
        for (unsigned axis = 0; axis < ring->dimensions; axis++) {
            dmm_span before = rest;
            if (dmm_span_double(&rest, &point[axis]) && isfinite(point[axis])) {
                continue;
            }
            const dmm_span word = dmm_span_word(&before);
            return word.length
                       ? DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                                  "line %" PRIu64 ": expected a coordinate, found \"%s\"",
                                  ring->line, dmm_span_quote(word).text)
                       : DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                                  "line %" PRIu64 ": a ring's last point lacks a coordinate",
                                  ring->line);
        }
        DMM_TRY(dmm_city_add_point(ctx, city, point));
    }
    return DMM_OK;
}

static bool visit_first_time(uint8_t *visited, bool reversed)
{
    const uint8_t bit = reversed ? 2 : 1;
    const bool is_first = !(*visited & bit);
    *visited |= bit;
    return is_first;
}

/* Each polygon is added at most once each way round, which also bounds what links can expand to. */
static dmm_status add_item(dmm_context *ctx, dmm_gml_building *building, dmm_gml_item *item,
                           bool turned, unsigned depth, dmm_city *city)
{
    const bool reversed = item->place.reversed != turned;
    if (!visit_first_time(&item->visited, reversed)) {
        return DMM_OK;
    }
    if (!item->is_link) {
        for (size_t i = 0; i < item->ring_count; i++) {
            DMM_TRY(add_ring(ctx, building, &building->rings[item->first + i], city));
            DMM_TRY(dmm_city_end_ring(ctx, city, reversed));
        }
        return dmm_city_end_polygon(ctx, city);
    }
    if (depth == MAX_LINK_DEPTH) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "its xlinks lead on more than %d times",
                        MAX_LINK_DEPTH);
    }
    dmm_gml_target *target = &building->targets[item->first];
    building->broken_links += !target->exists;
    if (visit_first_time(&target->visited, reversed)) {
        for (size_t i = target->first; i < target->end; i++) {
            DMM_TRY(add_item(ctx, building, &building->items[i], reversed != target->reversed,
                             depth + 1, city));
        }
    }
    return DMM_OK;
}

static void summarize(const dmm_gml_building *building, part_summary *parts, dmm_city *city)
{
    for (size_t i = 0; i <= building->part_count; i++) {
        parts[i] = (part_summary){.lod = DMM_NO_LOD};
    }
    for (size_t i = 0; i < building->item_count; i++) {
        const dmm_gml_item *item = &building->items[i];
        part_summary *part = &parts[item->place.part];
        const int lod = item->place.lod;
        city->left_out_lods |= DMM_MIN(lod, part->lod) >= 10 && lod != part->lod;
        if (dmm_lod_is_better(lod, part->lod)) {
            *part = (part_summary){.lod = lod};
        }
        if (lod == part->lod && item->place.in_solid) {
            part->solid_items++;
            part->broken_solid_links += item->is_link && !building->targets[item->first].exists;
        } else if (lod == part->lod) {
            part->surface_items++;
        }
    }
}

/* A solid and the thematic surfaces are one shape told twice. The solid is the better telling,
 * unless its links lead nowhere. */
static bool prefers_solid(const part_summary *part)
{
    const size_t whole = part->solid_items - part->broken_solid_links;
    return part->solid_items && (part->broken_solid_links == 0 || whole >= part->surface_items);
}

static dmm_status gather(dmm_context *ctx, dmm_gml_building *building, part_summary *parts,
                         dmm_city *city, int *best_lod)
{
    summarize(building, parts, city);
    int parts_lod = DMM_NO_LOD;
    for (size_t i = 1; i <= building->part_count; i++) {
        parts_lod = dmm_lod_is_better(parts[i].lod, parts_lod) ? parts[i].lod : parts_lod;
    }
    *best_lod = dmm_lod_is_better(parts[0].lod, parts_lod) ? parts[0].lod : parts_lod;
    for (size_t i = 0; i <= building->part_count; i++) {
        parts[i].is_taken = dmm_city_takes(city, parts[i].lod, i > 0, parts[0].lod, parts_lod);
    }
    const uint64_t broken_before = building->broken_links;
    for (size_t i = 0; i < building->item_count; i++) {
        dmm_gml_item *item = &building->items[i];
        const part_summary *part = &parts[item->place.part];
        if (part->is_taken && item->place.lod == part->lod &&
            item->place.in_solid == prefers_solid(part)) {
            DMM_TRY(add_item(ctx, building, item, false, 0, city));
        }
    }
    if (city->point_count == 0 && building->broken_links > broken_before) {
        building->broken_links = broken_before;
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "its surfaces are xlinks to nothing inside it");
    }
    return DMM_OK;
}

dmm_status dmm_gml_end_building(dmm_context *ctx, dmm_gml_building *building, dmm_city *city)
{
    DMM_TRY(dmm_buffer_status(ctx, &building->id));
    DMM_TRY(dmm_buffer_status(ctx, &building->text));
    part_summary *parts = dmm_alloc(ctx, (uint64_t)building->part_count + 1, sizeof *parts);
    if (!parts) {
        return dmm_failure(ctx);
    }
    int lod = DMM_NO_LOD;
    const dmm_status gathered = gather(ctx, building, parts, city, &lod);
    free(parts);
    const dmm_span id = {(const char *)building->id.data, building->id.size};
    building->id.size = building->text.size = 0;
    building->ring_count = building->item_count = 0;
    building->part_count = 0;
    dmm_dictionary_release(&building->ids);
    return dmm_city_end_building(ctx, city, id, lod, gathered);
}

void dmm_gml_building_release(dmm_gml_building *building)
{
    dmm_buffer_release(&building->id);
    dmm_buffer_release(&building->text);
    dmm_dictionary_release(&building->ids);
    free(building->rings);
    free(building->items);
    free(building->targets);
}
