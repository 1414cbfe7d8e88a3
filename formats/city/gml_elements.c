#include "formats/city/gml_elements.h"

#include "libdmm/base/memory.h"

#include <inttypes.h>
#include <string.h>

typedef enum kind {
    OTHER,
    MEMBER,
    APPEARANCE,
    BUILDING,
    PART,
    FITTING,
    POLYGON,
    RING,
    NUMBERS,
    TUPLES /* GML 2's "x,y,z x,y,z" */
} kind;

typedef struct named_kind {
    const char *name;
    kind kind;
} named_kind;

/* Each list ends in the kind of all other names. */
static const named_kind IN_CITY[] = {{"Building", BUILDING},       {"BuildingPart", BUILDING},
                                     {"cityObjectMember", MEMBER}, {"featureMember", MEMBER},
                                     {"Appearance", APPEARANCE},   {NULL, OTHER}};
static const named_kind IN_BUILDING[] = {{"BuildingPart", PART},
                                         {"Appearance", APPEARANCE},
                                         {"BuildingInstallation", FITTING},
                                         {"IntBuildingInstallation", FITTING},
                                         {"BuildingConstructiveElement", FITTING},
                                         {"BuildingFurniture", FITTING},
                                         {"BuildingRoom", FITTING},
                                         {"BuildingUnit", FITTING},
                                         {"Room", FITTING},
                                         {"Storey", FITTING},
                                         {"ThermalZone", FITTING},
                                         {NULL, OTHER}};
static const named_kind IN_GEOMETRY[] = {{"Polygon", POLYGON},
                                         {"PolygonPatch", POLYGON},
                                         {"Triangle", POLYGON},
                                         {"Rectangle", POLYGON},
                                         {NULL, OTHER}};
static const named_kind IN_POLYGON[] = {{"exterior", RING},
                                        {"interior", RING},
                                        {"outerBoundaryIs", RING},
                                        {"innerBoundaryIs", RING},
                                        {NULL, OTHER}};
static const named_kind IN_RING[] = {
    {"posList", NUMBERS}, {"pos", NUMBERS}, {"coordinates", TUPLES}, {NULL, OTHER}};

static const char *local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static kind classify(const dmm_gml_element *parent, const char *name)
{
    const named_kind *entry = parent->in_ring       ? IN_RING
                              : parent->in_polygon  ? IN_POLYGON
                              : parent->in_geometry ? IN_GEOMETRY
                              : parent->in_building ? IN_BUILDING
                                                    : IN_CITY;
    while (entry->name && (*entry->name != *name || strcmp(entry->name, name) != 0)) {
        entry++;
    }
    return entry->kind;
}

/* lod2Solid, lod2MultiSurface and so on. Other geometry is still kept, for links to find. */
static void enter_geometry(dmm_gml_element *element, const char *name)
{
    if (strncmp(name, "lod", 3) != 0 || name[3] < '0' || name[3] > '4') {
        return;
    }
    const char *form = name + 4;
    element->in_geometry = true;
    element->place.in_solid = strcmp(form, "Solid") == 0;
    if (!element->in_fitting &&
        (element->place.in_solid || strcmp(form, "MultiSurface") == 0 || name[3] == '0')) {
        element->place.lod = 10 * (name[3] - '0');
    }
}

static dmm_status start_target(dmm_context *ctx, dmm_gml_building *building, const char *id,
                               bool reversed, uint32_t *number)
{
    DMM_TRY(dmm_gml_id_number(ctx, building, id, number));
    if (building->targets[*number].exists) {
        *number = DMM_NOT_FOUND;
    } else {
        building->targets[*number] =
            (dmm_gml_target){.exists = true, .reversed = reversed, .first = building->item_count};
    }
    return DMM_OK;
}

static dmm_status add_link(dmm_context *ctx, dmm_gml_building *building, const char *reference,
                           dmm_gml_place place)
{
    const char *mark = strrchr(reference, '#');
    uint32_t number = 0;
    DMM_TRY(dmm_gml_id_number(ctx, building, mark ? mark + 1 : reference, &number));
    return dmm_gml_add_item(ctx, building,
                            (dmm_gml_item){.place = place, .is_link = true, .first = number});
}

static dmm_status read_attribute(dmm_context *ctx, dmm_gml_reader *reader, dmm_gml_element *element,
                                 const char *name, const char *value)
{
    const bool is_surface =
        element->in_geometry && (!element->in_polygon || element->kind == POLYGON);
    if (strcmp(name, "id") == 0) {
        if (element->kind == BUILDING && reader->building.id.size == 0) {
            dmm_buffer_text(&reader->building.id, value);
        } else if (is_surface && element->target == DMM_NOT_FOUND) {
            return start_target(ctx, &reader->building, value, element[-1].place.reversed,
                                &element->target);
        }
    } else if (is_surface && !element->in_polygon && strcmp(name, "href") == 0) {
        return add_link(ctx, &reader->building, value, element->place);
    } else if (is_surface && strcmp(name, "orientation") == 0) {
        element->place.reversed = element[-1].place.reversed != (strchr(value, '-') != NULL);
    } else if (element->in_geometry && strcmp(name, "srsDimension") == 0) {
        element->dimensions = strcmp(value, "2") == 0 ? 2 : 3;
    } else if (strcmp(name, "srsName") == 0) {
        dmm_geographic_name(&reader->city.frame, dmm_span_of(value), true);
    }
    return DMM_OK;
}

static void enter(dmm_gml_reader *reader, dmm_gml_element *element, const char *name, uint64_t line)
{
    dmm_gml_building *building = &reader->building;
    switch (element->kind) {
    case APPEARANCE:
        reader->city.has_appearance = true;
        break;
    case BUILDING:
        element->in_building = true;
        element->dimensions = 3;
        element->place = (dmm_gml_place){.lod = DMM_NO_LOD};
        break;
    case PART:
        element->place.part = ++building->part_count;
        break;
    case FITTING:
        element->in_fitting = true;
        break;
    case POLYGON:
        element->in_polygon = true;
        element->first = building->ring_count;
        break;
    case RING:
        element->in_ring = true;
        reader->ring = (dmm_gml_ring){.start = building->text.size, .dimensions = 3, .line = line};
        break;
    default:
        if (element->in_building && !element->in_geometry) {
            enter_geometry(element, name);
        }
        reader->city.other_objects += element[-1].kind == MEMBER;
    }
}

dmm_status dmm_gml_start(dmm_context *ctx, dmm_gml_reader *reader, const char *name,
                         const char **attributes, uint64_t line)
{
    if (reader->depth == DMM_GML_MAX_DEPTH) {
        return DMM_FAIL(ctx, DMM_ERROR_LIMIT, "line %" PRIu64 ": elements nest over %d deep", line,
                        DMM_GML_MAX_DEPTH);
    }
    dmm_gml_element *element = &reader->open[++reader->depth];
    name = local_name(name);
    *element = element[-1];
    element->kind = (uint8_t)classify(&element[-1], name);
    element->target = DMM_NOT_FOUND;
    enter(reader, element, name, line);
    for (; *attributes; attributes += 2) {
        DMM_TRY(read_attribute(ctx, reader, element, local_name(attributes[0]), attributes[1]));
    }
    return DMM_OK;
}

dmm_status dmm_gml_text(dmm_context *ctx, dmm_gml_reader *reader, const char *text, size_t length)
{
    const uint8_t inside = reader->open[reader->depth].kind;
    if (inside != NUMBERS && inside != TUPLES) {
        return DMM_OK;
    }
    dmm_buffer *numbers = &reader->building.text;
    DMM_TRY(dmm_require_memory(ctx, numbers->size + length, "one building's coordinates"));
    const size_t start = numbers->size;
    dmm_buffer_append(numbers, text, length);
    for (size_t i = start; inside == TUPLES && i < numbers->size; i++) {
        numbers->data[i] = numbers->data[i] == ',' ? ' ' : numbers->data[i];
    }
    return DMM_OK;
}

dmm_status dmm_gml_end(dmm_context *ctx, dmm_gml_reader *reader)
{
    dmm_gml_building *building = &reader->building;
    const dmm_gml_element *element = &reader->open[reader->depth--];
    switch (element->kind) {
    case BUILDING:
        return dmm_gml_end_building(ctx, building, &reader->city);
    case POLYGON:
        DMM_TRY(
            dmm_gml_add_item(ctx, building,
                             (dmm_gml_item){.place = element->place,
                                            .first = element->first,
                                            .ring_count = building->ring_count - element->first}));
        break;
    case RING:
        reader->ring.end = building->text.size;
        return dmm_gml_add_ring(ctx, building, reader->ring);
    case NUMBERS:
    case TUPLES:
        reader->ring.dimensions = element->dimensions;
        dmm_buffer_byte(&building->text, ' ');
        break;
    default:
        break;
    }
    if (element->target != DMM_NOT_FOUND) {
        building->targets[element->target].end = building->item_count;
    }
    return DMM_OK;
}
