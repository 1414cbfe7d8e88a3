#include "formats/city/cityjson_objects.h"

#include "formats/city/skim.h"
#include "formats/io/json.h"
#include "libdmm/base/dictionary.h"
#include "libdmm/base/memory.h"

#include <math.h>
#include <string.h>

enum { MAX_PART_DEPTH = 64, DEFAULT_LOD = 20 };

typedef struct city_object {
    dmm_span type;
    dmm_span parents;
    dmm_span children;
    dmm_span geometry;
    bool is_damaged;
    uint32_t parent;
    uint32_t owner;     /* the building that it is, or is a part of */
    uint32_t next_part; /* of that building */
    int lod;            /* its best */
    bool has_solid;     /* at that level */
    bool has_other_lods;
} city_object;

typedef struct object_reader {
    dmm_city *city;
    const dmm_cityjson_vertices *vertices;
    dmm_dictionary ids;
    city_object *objects; /* one an id */
    size_t capacity;
} object_reader;

typedef struct geometry {
    int lod;
    unsigned depth; /* of the arrays around each polygon; zero where it has none */
    dmm_span boundaries;
} geometry;

/* A string's text without quotes and escapes. Release *holder with json_decref(). */
static dmm_status unquote(dmm_context *ctx, dmm_span quoted, json_t **holder, dmm_span *text)
{
    *holder = NULL;
    const bool is_string = quoted.length >= 2 && *quoted.text == '"';
    *text = is_string ? (dmm_span){quoted.text + 1, quoted.length - 2} : quoted;
    if (is_string && memchr(text->text, '\\', text->length)) {
        if (dmm_json_parse(ctx, quoted, 1, JSON_DECODE_ANY, holder) == DMM_ERROR_MEMORY) {
            return DMM_ERROR_MEMORY;
        }
        *text = *holder ? dmm_json_text(*holder) : *text;
    }
    return DMM_OK;
}

static dmm_status add_object(dmm_context *ctx, object_reader *reader, dmm_span key, dmm_span value)
{
    json_t *holder = NULL;
    dmm_span id;
    uint32_t number = 0;
    const uint32_t known = reader->ids.count;
    DMM_TRY(DMM_RESERVE(ctx, reader->objects, reader->capacity, (uint64_t)known + 1));
    DMM_TRY(unquote(ctx, key, &holder, &id));
    const dmm_status status = dmm_dictionary_add(ctx, &reader->ids, id.text, id.length, &number);
    json_decref(holder);
    DMM_TRY(status);
    if (number < known) {
        dmm_note(ctx, "the id %s is used twice, and only its last object is read",
                 dmm_span_quote(key).text);
    }
    city_object *object = &reader->objects[number];
    *object = (city_object){.parent = DMM_NOT_FOUND, .next_part = DMM_NOT_FOUND, .lod = DMM_NO_LOD};
    dmm_skim members = dmm_skim_over(value);
    while (dmm_skim_next(&members)) {
        if (dmm_skim_is(members.key, "type")) {
            object->type = members.value;
        } else if (dmm_skim_is(members.key, "parents")) {
            object->parents = members.value;
        } else if (dmm_skim_is(members.key, "children") || dmm_skim_is(members.key, "Parts")) {
            object->children = members.value;
        } else if (dmm_skim_is(members.key, "geometry")) {
            object->geometry = members.value;
        }
    }
    object->is_damaged = members.failed;
    return DMM_OK;
}

static bool is_part(const city_object *object)
{
    return dmm_skim_is(object->type, "BuildingPart");
}

/* Extensions name their kinds of building like "+NoiseBuilding". */
static bool is_building(const city_object *object)
{
    static const char ending[] = "Building\"";
    const size_t length = strlen(ending);
    const dmm_span type = object->type;
    return is_part(object) || (object->is_damaged && type.length == 0) ||
           (type.length > length && memcmp(type.text + type.length - length, ending, length) == 0);
}

/* Either side may name the other. */
static dmm_status link_relatives(dmm_context *ctx, object_reader *reader, uint32_t self,
                                 bool are_children)
{
    city_object *objects = reader->objects;
    const dmm_span list = are_children ? objects[self].children : objects[self].parents;
    for (dmm_skim items = dmm_skim_over(list); dmm_skim_next(&items);) {
        json_t *holder = NULL;
        dmm_span id;
        DMM_TRY(unquote(ctx, items.value, &holder, &id));
        const uint32_t other = dmm_dictionary_find(&reader->ids, id.text, id.length);
        json_decref(holder);
        const uint32_t child = are_children ? other : self;
        const uint32_t parent = are_children ? self : other;
        if (other != DMM_NOT_FOUND && objects[child].parent == DMM_NOT_FOUND &&
            !dmm_skim_is(objects[parent].type, "CityObjectGroup")) {
            objects[child].parent = parent;
        }
    }
    return DMM_OK;
}

/* A part in a cycle of parents stands alone. */
static uint32_t find_owner(const city_object *objects, uint32_t self)
{
    uint32_t at = self;
    for (int depth = 0; depth < MAX_PART_DEPTH; depth++) {
        if (!is_part(&objects[at]) || objects[at].parent == DMM_NOT_FOUND) {
            return at;
        }
        at = objects[at].parent;
    }
    return self;
}

static dmm_status link_parts(dmm_context *ctx, object_reader *reader)
{
    city_object *objects = reader->objects;
    for (uint32_t i = 0; i < reader->ids.count; i++) {
        DMM_TRY(link_relatives(ctx, reader, i, false));
        DMM_TRY(link_relatives(ctx, reader, i, true));
    }
    for (uint32_t i = reader->ids.count; i-- > 0;) {
        objects[i].owner = find_owner(objects, i);
        if (objects[i].owner != i) {
            objects[i].next_part = objects[objects[i].owner].next_part;
            objects[objects[i].owner].next_part = i;
        }
    }
    return DMM_OK;
}

static int read_lod(dmm_span value)
{
    double lod = 0;
    dmm_span_advance(&value, *value.text == '"');
    return dmm_scan_double(value.text, value.length, '.', &lod) && lod >= 0 && lod < 4.95
               ? (int)lround(10 * lod)
               : DEFAULT_LOD;
}

static dmm_status read_geometry(dmm_context *ctx, dmm_span text, geometry *result)
{
    static const struct {
        const char *type;
        unsigned depth;
    } kinds[] = {{"MultiSurface", 1},
                 {"CompositeSurface", 1},
                 {"Solid", 2},
                 {"MultiSolid", 3},
                 {"CompositeSolid", 3}};
    *result = (geometry){.lod = DEFAULT_LOD};
    dmm_skim members = dmm_skim_over(text);
    while (dmm_skim_next(&members)) {
        if (dmm_skim_is(members.key, "lod")) {
            result->lod = read_lod(members.value);
        } else if (dmm_skim_is(members.key, "boundaries")) {
            result->boundaries = members.value;
        } else if (dmm_skim_is(members.key, "type")) {
            for (size_t i = 0; i < DMM_COUNT_OF(kinds); i++) {
                result->depth += dmm_skim_is(members.value, kinds[i].type) ? kinds[i].depth : 0;
            }
        }
    }
    return members.failed || result->depth > 3
               ? DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a geometry is not a well-formed JSON object")
               : DMM_OK;
}

static dmm_status choose_lod(dmm_context *ctx, city_object *object)
{
    dmm_skim items = dmm_skim_over(object->geometry);
    while (dmm_skim_next(&items)) {
        geometry next;
        DMM_TRY(read_geometry(ctx, items.value, &next));
        if (next.depth == 0) {
            continue;
        }
        object->has_other_lods |= DMM_MIN(object->lod, next.lod) >= 10 && next.lod != object->lod;
        if (dmm_lod_is_better(next.lod, object->lod)) {
            object->lod = next.lod;
            object->has_solid = false;
        }
        object->has_solid |= next.lod == object->lod && next.depth > 1;
    }
    if (object->is_damaged || (items.failed && items.closer)) {
        return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "it is not a well-formed JSON object");
    }
    return DMM_OK;
}

static dmm_status add_ring(dmm_context *ctx, object_reader *reader, const json_t *ring)
{
    const dmm_cityjson_vertices *vertices = reader->vertices;
    for (size_t i = 0; i < json_array_size(ring); i++) {
        const size_t index = dmm_json_index(json_array_get(ring, i));
        if (index == DMM_JSON_NO_INDEX) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a ring holds something other than an index");
        }
        if (index >= vertices->count) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "a ring names vertex %zu, but there are %zu",
                            index, vertices->count);
        }
        if (isnan(vertices->points[index][0])) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT, "vertex %zu is not three numbers", index);
        }
        DMM_TRY(dmm_city_add_point(ctx, reader->city, vertices->points[index]));
    }
    return dmm_city_end_ring(ctx, reader->city, false);
}

static dmm_status add_boundaries(dmm_context *ctx, object_reader *reader, const json_t *array,
                                 unsigned depth)
{
    for (size_t i = 0; i < json_array_size(array); i++) {
        const json_t *item = json_array_get(array, i);
        if (!json_is_array(item)) {
            return DMM_FAIL(ctx, DMM_ERROR_CORRUPT,
                            "its boundaries are not nested as their type requires");
        }
        DMM_TRY(depth ? add_boundaries(ctx, reader, item, depth - 1) : add_ring(ctx, reader, item));
    }
    return depth ? DMM_OK : dmm_city_end_polygon(ctx, reader->city);
}

/* Surfaces beside a solid repeat it. */
static dmm_status add_geometries(dmm_context *ctx, object_reader *reader, const city_object *object)
{
    reader->city->left_out_lods |= object->has_other_lods;
    for (dmm_skim items = dmm_skim_over(object->geometry); dmm_skim_next(&items);) {
        geometry next;
        DMM_TRY(read_geometry(ctx, items.value, &next));
        if (next.lod != object->lod || next.depth < (object->has_solid ? 2U : 1U)) {
            continue;
        }
        json_t *boundaries = NULL;
        dmm_status status = dmm_json_parse(ctx, next.boundaries, 1, 0, &boundaries);
        if (status == DMM_OK) {
            status = add_boundaries(ctx, reader, boundaries, next.depth);
        } else {
            dmm_prefix_error(ctx, "within its boundaries");
        }
        json_decref(boundaries);
        DMM_TRY(status);
    }
    return DMM_OK;
}

static dmm_status gather(dmm_context *ctx, object_reader *reader, uint32_t building, int *best_lod)
{
    city_object *objects = reader->objects;
    int parts_lod = DMM_NO_LOD;
    for (uint32_t i = building; i != DMM_NOT_FOUND; i = objects[i].next_part) {
        DMM_TRY(choose_lod(ctx, &objects[i]));
        if (i != building && dmm_lod_is_better(objects[i].lod, parts_lod)) {
            parts_lod = objects[i].lod;
        }
    }
    const int own_lod = objects[building].lod;
    *best_lod = dmm_lod_is_better(own_lod, parts_lod) ? own_lod : parts_lod;
    for (uint32_t i = building; i != DMM_NOT_FOUND; i = objects[i].next_part) {
        if (dmm_city_takes(reader->city, objects[i].lod, i != building, own_lod, parts_lod)) {
            DMM_TRY(add_geometries(ctx, reader, &objects[i]));
        }
    }
    return DMM_OK;
}

static dmm_status read_all(dmm_context *ctx, object_reader *reader, dmm_span text,
                           bool is_whole_model)
{
    for (dmm_skim members = dmm_skim_over(text); dmm_skim_next(&members);) {
        DMM_TRY(add_object(ctx, reader, members.key, members.value));
    }
    DMM_TRY(link_parts(ctx, reader));
    bool takes_others = is_whole_model;
    for (uint32_t i = 0; i < reader->ids.count; i++) {
        takes_others &= !is_building(&reader->objects[i]);
    }
    for (uint32_t i = 0; i < reader->ids.count; i++) {
        const city_object *object = &reader->objects[i];
        if (object->owner != i) {
            continue;
        }
        const bool stands_in = takes_others && object->geometry.length > strlen("[]");
        if (!is_building(object) && object->next_part == DMM_NOT_FOUND && !stands_in) {
            reader->city->other_objects += object->parent == DMM_NOT_FOUND;
            continue;
        }
        dmm_span id;
        id.text = dmm_dictionary_key(&reader->ids, i, &id.length);
        int lod = DMM_NO_LOD;
        const dmm_status gathered = gather(ctx, reader, i, &lod);
        DMM_TRY(dmm_city_end_building(ctx, reader->city, id, lod, gathered));
    }
    return DMM_OK;
}

dmm_status dmm_cityjson_read_objects(dmm_context *ctx, dmm_city *city, dmm_span objects,
                                     bool is_whole_model, const dmm_cityjson_vertices *vertices)
{
    object_reader reader = {.city = city, .vertices = vertices};
    const dmm_status status = read_all(ctx, &reader, objects, is_whole_model);
    dmm_dictionary_release(&reader.ids);
    free(reader.objects);
    return status;
}
