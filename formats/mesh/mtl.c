#include "formats/mesh/mtl.h"

#include "formats/mesh/texture.h"
#include "libdmm/base/memory.h"

/* Far above real use. Many names can lead to one file, and each would be read again. */
enum { MAX_LIBRARIES = 4096 };

typedef struct material {
    bool defined;
    dmm_color color;
    uint32_t texture;
    double scale[2];
    double offset[2];
} material;

typedef struct mtl_reader {
    const dmm_input *obj;
    const dmm_file_options *options;
    const dmm_dictionary *names;
    dmm_mesh *mesh;
    material *materials; /* one a name */
    size_t libraries_read;
    dmm_dictionary texture_paths;
    uint32_t *textures; /* one a path */
    size_t texture_capacity;
} mtl_reader;

dmm_span dmm_mtl_name(dmm_span rest)
{
    const dmm_span name = dmm_span_trim(rest);
    if (name.length >= 2 && name.text[0] == '"' && name.text[name.length - 1] == '"') {
        return (dmm_span){name.text + 1, name.length - 2};
    }
    return name;
}

/* Kd has one value for grey, or three. */
static void read_color(dmm_span rest, material *target)
{
    double rgb[3];
    if (!dmm_soup_number(&rest, &rgb[0])) {
        return;
    }
    if (!dmm_soup_number(&rest, &rgb[1]) || !dmm_soup_number(&rest, &rgb[2])) {
        rgb[1] = rgb[2] = rgb[0];
    }
    target->color = dmm_color_from(rgb, dmm_color_is_in_bytes(rgb) ? 255 : 1);
}

/* Each option has up to three numbers, or else one word. */
static void read_map_options(dmm_span *rest, material *target)
{
    while (dmm_span_skip_blanks(rest) && *rest->text == '-') {
        dmm_span after = *rest;
        const dmm_span option = dmm_span_word(&after);
        double values[3];
        size_t count = 0;
        while (count < 3 && dmm_soup_number(&after, &values[count])) {
            count++;
        }
        if (count == 0) {
            dmm_span_word(&after);
        }
        if (!dmm_span_skip_blanks(&after)) {
            return; /* it was a file name that starts with a dash */
        }
        for (size_t axis = 0; axis < DMM_MIN(count, 2); axis++) {
            if (dmm_span_is(option, "-s")) {
                target->scale[axis] = values[axis];
            } else if (dmm_span_is(option, "-o")) {
                target->offset[axis] = values[axis];
            }
        }
        *rest = after;
    }
}

static dmm_status read_map(dmm_context *ctx, mtl_reader *reader, const dmm_input *library,
                           dmm_span rest, material *target)
{
    read_map_options(&rest, target);
    const dmm_span path = dmm_mtl_name(rest);
    if (path.length == 0) {
        return DMM_OK;
    }
    const uint32_t known = reader->texture_paths.count;
    uint32_t number = 0;
    DMM_TRY(DMM_RESERVE(ctx, reader->textures, reader->texture_capacity, (uint64_t)known + 1));
    DMM_TRY(dmm_dictionary_add(ctx, &reader->texture_paths, path.text, path.length, &number));
    if (number == known) {
        DMM_TRY(dmm_texture_from_file(ctx, library, path, reader->options, reader->mesh,
                                      &reader->textures[number]));
    }
    target->texture = reader->textures[number];
    return DMM_OK;
}

/* Takes the library. Materials that no face uses are passed over, with their textures. */
static dmm_status read_library(dmm_context *ctx, mtl_reader *reader, dmm_input *library)
{
    dmm_text text = dmm_text_over(library);
    dmm_status status = DMM_OK;
    material *target = NULL;
    while (status == DMM_OK && dmm_text_next(ctx, &text)) {
        const dmm_span keyword = dmm_span_word(&text.rest);
        if (dmm_span_is(keyword, "newmtl")) {
            const dmm_span name = dmm_mtl_name(text.rest);
            const uint32_t number = dmm_dictionary_find(reader->names, name.text, name.length);
            target = number == DMM_NOT_FOUND ? NULL : &reader->materials[number];
            if (target) {
                *target = (material){.defined = true, .color = DMM_WHITE, .scale = {1, 1}};
            }
        } else if (target && dmm_span_is(keyword, "kd")) {
            read_color(text.rest, target);
        } else if (target && dmm_span_is(keyword, "map_kd")) {
            status = read_map(ctx, reader, library, text.rest, target);
        }
    }
    status = dmm_text_finish(&text, status);
    dmm_input_close(library);
    return status;
}

static dmm_status read_named(dmm_context *ctx, mtl_reader *reader, dmm_span name)
{
    if (reader->libraries_read++ >= MAX_LIBRARIES) {
        return DMM_OK;
    }
    dmm_input *library = NULL;
    DMM_TRY(dmm_open_asset(ctx, reader->obj, name, reader->options, &library));
    return read_library(ctx, reader, library);
}

static bool names_library(dmm_span word)
{
    return word.length > 4 && dmm_span_is((dmm_span){word.text + word.length - 4, 4}, ".mtl");
}

/* The line is one name with spaces, or several that each end in .mtl. */
static dmm_status read_libraries(dmm_context *ctx, mtl_reader *reader, dmm_span line)
{
    while (dmm_span_skip_blanks(&line)) {
        const char *start = line.text;
        while (line.length && !names_library(dmm_span_word(&line))) {
        }
        const dmm_span name = {start, (size_t)(line.text - start)};
        DMM_TRY(dmm_do_without(ctx, read_named(ctx, reader, name), "the material library", name));
        if (dmm_span_skip_blanks(&line) && *line.text == '#') {
            break;
        }
    }
    return DMM_OK;
}

static dmm_status add_materials(dmm_context *ctx, const mtl_reader *reader)
{
    uint32_t defined = 0;
    for (uint32_t i = 0; i < reader->names->count; i++) {
        defined += reader->materials[i].defined;
    }
    if (defined == 0) {
        return DMM_OK;
    }
    if (defined < reader->names->count) {
        dmm_note(ctx, "materials that are in no library are white: %u",
                 reader->names->count - defined);
    }
    for (uint32_t i = 0; i < reader->names->count; i++) {
        /* A texture replaces Kd, as in Blender: exporters leave any value there, black included. */
        const material *source = &reader->materials[i];
        const dmm_color color = source->defined && !source->texture ? source->color : DMM_WHITE;
        uint32_t number = 0;
        DMM_TRY(dmm_mesh_add_material(ctx, reader->mesh, color, source->texture, &number));
    }
    return DMM_OK;
}

static void map_uvs(const mtl_reader *reader, dmm_soup *soup)
{
    size_t corner = 0;
    for (const dmm_soup_face *face = soup->faces; corner < soup->uv_count; face++) {
        const size_t end = DMM_MIN(corner + face->size, soup->uv_count);
        for (; face->material && corner < end; corner++) {
            const material *source = &reader->materials[face->material - 1];
            float *uv = soup->uvs[corner];
            uv[0] = dmm_uv_coordinate(uv[0] * source->scale[0] + source->offset[0]);
            uv[1] = dmm_uv_coordinate(1 - (uv[1] * source->scale[1] + source->offset[1]));
        }
        corner = end;
    }
}

dmm_status dmm_mtl_apply(dmm_context *ctx, const dmm_input *obj, const dmm_file_options *options,
                         const dmm_dictionary *libraries, const dmm_dictionary *names,
                         dmm_soup *soup)
{
    mtl_reader reader = {.obj = obj, .options = options, .names = names, .mesh = soup->mesh};
    reader.materials = dmm_alloc_zeroed(ctx, names->count, sizeof *reader.materials);
    if (!reader.materials) {
        return dmm_failure(ctx);
    }
    dmm_status status = DMM_OK;
    for (uint32_t i = 0; i < libraries->count && status == DMM_OK; i++) {
        dmm_span line;
        line.text = dmm_dictionary_key(libraries, i, &line.length);
        status = read_libraries(ctx, &reader, line);
    }
    if (status == DMM_OK) {
        map_uvs(&reader, soup);
        status = add_materials(ctx, &reader);
    }
    dmm_dictionary_release(&reader.texture_paths);
    free(reader.textures);
    free(reader.materials);
    return status;
}
