/* The scene attribute "vox": a VOX file without its voxels and colours. spec/vox.md defines it.
 * All is inline, because libdmm and libdmm-formats both read and write it.
 *
 * A header, then chunks as in the file, then the file's trailing bytes. These chunks differ:
 *   MAIN         its children size is zero, and its children follow it as chunks of their own;
 *   SIZE         lacks the three sides;
 *   XYZI, TDCZ   hold one byte of DMM_VOX_SCAN and DMM_VOX_OVERSIZE in place of the voxels;
 *   RGBA         starts with a uint16 count of the bytes that the scene's palette supplies. */
#ifndef DMM_MODEL_LAYOUT_SKELETON_H
#define DMM_MODEL_LAYOUT_SKELETON_H

#include "libdmm/base/buffer.h"
#include "libdmm/base/cursor.h"

#include <dmm/scene.h>
#include <inttypes.h>
#include <stdio.h>

#define DMM_VOX_KEY "vox"
#define DMM_VOX_ID(a, b, c, d) ((a) | (b) << 8 | (c) << 16 | (d) << 24)

enum {
    DMM_VOX_MAIN = DMM_VOX_ID('M', 'A', 'I', 'N'),
    DMM_VOX_PACK = DMM_VOX_ID('P', 'A', 'C', 'K'),
    DMM_VOX_SIZE = DMM_VOX_ID('S', 'I', 'Z', 'E'),
    DMM_VOX_XYZI = DMM_VOX_ID('X', 'Y', 'Z', 'I'),
    DMM_VOX_TDCZ = DMM_VOX_ID('T', 'D', 'C', 'Z'),
    DMM_VOX_RGBA = DMM_VOX_ID('R', 'G', 'B', 'A'),
    DMM_VOX_TRANSFORM = DMM_VOX_ID('n', 'T', 'R', 'N'),
    DMM_VOX_GROUP = DMM_VOX_ID('n', 'G', 'R', 'P'),
    DMM_VOX_SHAPE = DMM_VOX_ID('n', 'S', 'H', 'P'),
    DMM_VOX_LAYER = DMM_VOX_ID('L', 'A', 'Y', 'R')
};

enum {
    DMM_VOX_CHUNK_HEADER = 12,
    DMM_VOX_PLAIN_VERSION = 150,
    DMM_VOX_PALETTE_BYTES = 1024,
    DMM_VOX_SCAN = 0x3f,    /* which of the 48 scans */
    DMM_VOX_OVERSIZE = 0x40 /* the file itself declared a side over 256 */
};

#define DMM_VOX_NONE UINT32_MAX

typedef struct dmm_skeleton {
    uint32_t version;
    uint32_t claimed; /* MAIN's children size and the true one, where they differed; else zero */
    uint32_t actual;
    dmm_cursor chunks;
    dmm_cursor trailing;
} dmm_skeleton;

typedef struct dmm_chunk {
    uint32_t id;
    dmm_cursor content;
    dmm_cursor children; /* carried, never looked into */
} dmm_chunk;

/* The pairs of a DICT, known to be whole. */
typedef struct dmm_dict {
    uint32_t count;
    dmm_cursor pairs;
} dmm_dict;

/* False at the end, and where a chunk overruns, which also fails the cursor. */
static inline bool dmm_chunk_next(dmm_cursor *chunks, dmm_chunk *chunk)
{
    const uint8_t *header =
        dmm_cursor_left(chunks) ? dmm_cursor_take(chunks, DMM_VOX_CHUNK_HEADER) : NULL;
    if (!header) {
        return false;
    }
    chunk->id = (uint32_t)dmm_load_le(header, 4);
    chunk->content = dmm_cursor_split(chunks, dmm_load_le(header + 4, 4));
    chunk->children = dmm_cursor_split(chunks, dmm_load_le(header + 8, 4));
    return !chunks->failed;
}

static inline bool dmm_chunk_is_voxels(uint32_t id)
{
    return id == DMM_VOX_XYZI || id == DMM_VOX_TDCZ;
}

static inline bool dmm_chunk_is_node(uint32_t id)
{
    return id == DMM_VOX_TRANSFORM || id == DMM_VOX_GROUP || id == DMM_VOX_SHAPE;
}

static inline bool dmm_skeleton_open(const void *bytes, size_t size, dmm_skeleton *skeleton)
{
    dmm_cursor cursor = dmm_cursor_over(bytes, size);
    skeleton->version = dmm_cursor_u32(&cursor);
    skeleton->claimed = dmm_cursor_u32(&cursor);
    skeleton->actual = dmm_cursor_u32(&cursor);
    const uint64_t trailing = dmm_cursor_u32(&cursor);
    skeleton->chunks = dmm_cursor_split(&cursor, dmm_cursor_left(&cursor) - trailing);
    skeleton->trailing = dmm_cursor_split(&cursor, trailing);
    return !cursor.failed;
}

/* False when the scene has no skeleton, or one that is damaged or made for other models. */
static inline bool dmm_skeleton_of(const dmm_scene *scene, dmm_skeleton *skeleton)
{
    size_t size = 0;
    const void *bytes = dmm_attributes_get(dmm_scene_attributes(scene), DMM_VOX_KEY, &size);
    if (!bytes || !dmm_skeleton_open(bytes, size, skeleton)) {
        return false;
    }
    dmm_cursor chunks = skeleton->chunks;
    dmm_chunk chunk;
    if (!dmm_chunk_next(&chunks, &chunk) || chunk.id != DMM_VOX_MAIN || chunk.children.size) {
        return false;
    }
    size_t sizes = 0;
    size_t models = 0;
    while (dmm_chunk_next(&chunks, &chunk)) {
        sizes += chunk.id == DMM_VOX_SIZE;
        models += dmm_chunk_is_voxels(chunk.id);
    }
    return !chunks.failed && sizes == models && models == dmm_scene_model_count(scene);
}

static inline dmm_cursor dmm_vox_string(dmm_cursor *cursor)
{
    return dmm_cursor_split(cursor, dmm_cursor_u32(cursor));
}

static inline bool dmm_vox_string_is(dmm_cursor string, const char *text)
{
    return string.size == strlen(text) && memcmp(string.data, text, string.size) == 0;
}

/* A DICT that overruns fails the cursor and comes back empty. */
static inline dmm_dict dmm_dict_read(dmm_cursor *cursor)
{
    dmm_dict dict = {.count = dmm_cursor_u32(cursor)};
    const size_t start = cursor->position;
    for (uint32_t i = 0; i < dict.count && !cursor->failed; i++) {
        dmm_vox_string(cursor);
        dmm_vox_string(cursor);
    }
    if (cursor->failed) {
        return (dmm_dict){0};
    }
    dict.pairs = dmm_cursor_over(cursor->data + start, cursor->position - start);
    return dict;
}

/* The key's first value; empty where there is none. */
static inline dmm_cursor dmm_dict_get(dmm_dict dict, const char *key)
{
    for (uint32_t i = 0; i < dict.count; i++) {
        const bool found = dmm_vox_string_is(dmm_vox_string(&dict.pairs), key);
        const dmm_cursor value = dmm_vox_string(&dict.pairs);
        if (found) {
            return value;
        }
    }
    return (dmm_cursor){0};
}

/* The next word of a text as atoi() reads it, held to 31 bits; zero past the end. */
static inline int64_t dmm_vox_integer(dmm_cursor *text)
{
    size_t at = text->position;
    while (at < text->size && text->data[at] <= ' ') {
        at++;
    }
    const bool negative = at < text->size && text->data[at] == '-';
    at += negative || (at < text->size && text->data[at] == '+');
    int64_t value = 0;
    for (; at < text->size && text->data[at] >= '0' && text->data[at] <= '9'; at++) {
        value = DMM_MIN(value * 10 + (text->data[at] - '0'), INT32_MAX);
    }
    while (at < text->size && text->data[at] > ' ') {
        at++;
    }
    text->position = at;
    return negative ? -value : value;
}

static inline int64_t dmm_dict_integer(dmm_dict dict, const char *key)
{
    dmm_cursor text = dmm_dict_get(dict, key);
    return dmm_vox_integer(&text);
}

/* Writing. */

static inline void dmm_vox_put_u32(dmm_buffer *out, uint64_t value)
{
    dmm_buffer_uint(out, value, 4);
}

/* Appends what the cursor has not read yet. */
static inline void dmm_vox_put_rest(dmm_buffer *out, dmm_cursor cursor)
{
    if (dmm_cursor_left(&cursor)) {
        dmm_buffer_append(out, cursor.data + cursor.position, dmm_cursor_left(&cursor));
    }
}

static inline void dmm_vox_patch_u32(dmm_buffer *out, size_t offset, uint64_t value)
{
    if (!out->failed) {
        dmm_store_le(out->data + offset, value, 4);
    }
}

static inline void dmm_skeleton_put_header(dmm_buffer *out, const dmm_skeleton *skeleton)
{
    dmm_vox_put_u32(out, skeleton->version);
    dmm_vox_put_u32(out, skeleton->claimed);
    dmm_vox_put_u32(out, skeleton->actual);
    dmm_vox_put_u32(out, skeleton->trailing.size);
}

/* Returns the mark that dmm_chunk_end() takes once the content is written. */
static inline size_t dmm_chunk_begin(dmm_buffer *out, uint32_t id)
{
    dmm_vox_put_u32(out, id);
    dmm_buffer_uint(out, 0, 8);
    return out->size;
}

static inline void dmm_chunk_end(dmm_buffer *out, size_t mark)
{
    dmm_vox_patch_u32(out, mark - 8, out->size - mark);
}

/* Ends a chunk with the unread content and the children of another. */
static inline void dmm_chunk_end_like(dmm_buffer *out, size_t mark, const dmm_chunk *chunk)
{
    dmm_vox_put_rest(out, chunk->content);
    dmm_chunk_end(out, mark);
    dmm_vox_patch_u32(out, mark - 4, chunk->children.size);
    dmm_vox_put_rest(out, chunk->children);
}

static inline void dmm_chunk_put(dmm_buffer *out, const dmm_chunk *chunk)
{
    dmm_chunk_end_like(out, dmm_chunk_begin(out, chunk->id), chunk);
}

/* The header and MAIN of a regular file. */
static inline void dmm_skeleton_begin(dmm_buffer *out, uint32_t version)
{
    dmm_skeleton_put_header(out, &(dmm_skeleton){.version = version});
    dmm_chunk_begin(out, DMM_VOX_MAIN);
}

/* SIZE, and XYZI in the first scan. */
static inline void dmm_skeleton_put_model(dmm_buffer *out)
{
    dmm_chunk_begin(out, DMM_VOX_SIZE);
    const size_t mark = dmm_chunk_begin(out, DMM_VOX_XYZI);
    dmm_buffer_byte(out, 0);
    dmm_chunk_end(out, mark);
}

static inline void dmm_vox_put_string(dmm_buffer *out, dmm_cursor string)
{
    dmm_vox_put_u32(out, dmm_cursor_left(&string));
    dmm_vox_put_rest(out, string);
}

static inline void dmm_dict_put(dmm_buffer *out, dmm_dict dict)
{
    dmm_vox_put_u32(out, dict.count);
    dmm_vox_put_rest(out, dict.pairs);
}

/* Starts an empty DICT, and returns the mark through which pairs are added. */
static inline size_t dmm_dict_begin(dmm_buffer *out)
{
    dmm_vox_put_u32(out, 0);
    return out->size - 4;
}

/* An empty value adds nothing. */
static inline void dmm_dict_add(dmm_buffer *out, size_t mark, const char *key, dmm_cursor value)
{
    if (value.size && !out->failed) {
        dmm_vox_patch_u32(out, mark, dmm_load_le(out->data + mark, 4) + 1);
        dmm_vox_put_string(out, dmm_cursor_over(key, strlen(key)));
        dmm_vox_put_string(out, value);
    }
}

/* Up to three numbers. All zeros is every key's default, and adds nothing. */
static inline void dmm_dict_add_integers(dmm_buffer *out, size_t mark, const char *key,
                                         const int64_t *values, size_t count)
{
    char text[64];
    size_t size = 0;
    bool any = false;
    for (size_t i = 0; i < count; i++) {
        size += (size_t)snprintf(text + size, sizeof text - size, "%" PRId64 " ", values[i]);
        any |= values[i] != 0;
    }
    dmm_dict_add(out, mark, key, dmm_cursor_over(text, any ? size - 1 : 0));
}

/* What an nTRN holds between its DICT and its frames. */
static inline void dmm_vox_put_link(dmm_buffer *out, uint32_t child, uint32_t layer,
                                    uint32_t frames)
{
    dmm_vox_put_u32(out, child);
    dmm_vox_put_u32(out, DMM_VOX_NONE);
    dmm_vox_put_u32(out, layer);
    dmm_vox_put_u32(out, frames);
}

#endif
