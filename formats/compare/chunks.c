#include "formats/compare/compare.h"

#include "libdmm/base/memory.h"
#include "libdmm/model/layout/skeleton.h"

typedef struct chunk_list {
    bool present;
    dmm_skeleton skeleton;
    dmm_chunk *chunks; /* by id, and within one id in the file's order */
    size_t count;
    size_t capacity;
    size_t next;
} chunk_list;

static int by_id(const void *a, const void *b)
{
    const dmm_chunk *first = a;
    const dmm_chunk *second = b;
    if (first->id != second->id) {
        return first->id < second->id ? -1 : 1;
    }
    return (first->content.base > second->content.base) -
           (first->content.base < second->content.base);
}

static dmm_status list_chunks(dmm_context *ctx, const dmm_scene *scene, chunk_list *list)
{
    list->present = dmm_skeleton_of(scene, &list->skeleton);
    dmm_cursor chunks = list->skeleton.chunks;
    for (dmm_chunk chunk; list->present && dmm_chunk_next(&chunks, &chunk);) {
        if (chunk.id != DMM_VOX_MAIN && chunk.id != DMM_VOX_SIZE && chunk.id != DMM_VOX_RGBA &&
            !dmm_chunk_is_voxels(chunk.id)) {
            DMM_TRY(DMM_RESERVE(ctx, list->chunks, list->capacity, list->count + 1));
            list->chunks[list->count++] = chunk;
        }
    }
    if (list->count > 0) {
        qsort(list->chunks, list->count, sizeof *list->chunks, by_id);
    }
    return DMM_OK;
}

static bool same_bytes(dmm_cursor a, dmm_cursor b)
{
    return a.size == b.size && (a.size == 0 || memcmp(a.data, b.data, a.size) == 0);
}

static const dmm_chunk *take(chunk_list *list, uint32_t id)
{
    return list->next < list->count && list->chunks[list->next].id == id
               ? &list->chunks[list->next++]
               : NULL;
}

static void compare_kind(const dmm_comparison *self, chunk_list lists[2], uint32_t id)
{
    size_t counts[2] = {0, 0};
    size_t changed = 0;
    for (;;) {
        const dmm_chunk *a = take(&lists[0], id);
        const dmm_chunk *b = take(&lists[1], id);
        if (!a && !b) {
            break;
        }
        counts[0] += a != NULL;
        counts[1] += b != NULL;
        changed += !a || !b || !same_bytes(a->content, b->content) ||
                   !same_bytes(a->children, b->children);
    }
    char name[5] = "";
    dmm_store_le((uint8_t *)name, id, 4);
    const dmm_difference difference = {.kind = "chunks", .count = changed};
    if (counts[0] != counts[1]) {
        dmm_differ(self, difference, "%zu %s in A, %zu in B", counts[0], name, counts[1]);
    } else if (changed > 0) {
        dmm_differ(self, difference, "%zu of %zu %s changed", changed, counts[0], name);
    }
}

static uint64_t next_id(const chunk_list *list)
{
    return list->next < list->count ? list->chunks[list->next].id : UINT64_MAX;
}

static void compare_lists(const dmm_comparison *self, chunk_list lists[2])
{
    if (!lists[0].present || !lists[1].present) {
        const size_t count = lists[0].count + lists[1].count;
        if (count > 0) {
            dmm_differ(
                self,
                (dmm_difference){.kind = "chunks", .count = count, .minor = !self->same_format},
                "only %c has VOX scene chunks", lists[0].present ? 'A' : 'B');
        }
        return;
    }
    for (uint64_t id = 0; (id = DMM_MIN(next_id(&lists[0]), next_id(&lists[1]))) != UINT64_MAX;) {
        compare_kind(self, lists, (uint32_t)id);
    }
    if (lists[0].skeleton.version != lists[1].skeleton.version) {
        dmm_differ(self, (dmm_difference){.kind = "metadata", .count = 1, .minor = true},
                   "VOX version %" PRIu32 " in A, %" PRIu32 " in B", lists[0].skeleton.version,
                   lists[1].skeleton.version);
    }
}

dmm_status dmm_compare_chunks(dmm_context *ctx, const dmm_comparison *self, const dmm_scene *a,
                              const dmm_scene *b)
{
    chunk_list lists[2] = {{0}, {0}};
    dmm_status status = list_chunks(ctx, a, &lists[0]);
    if (status == DMM_OK) {
        status = list_chunks(ctx, b, &lists[1]);
    }
    if (status == DMM_OK) {
        compare_lists(self, lists);
    }
    free(lists[0].chunks);
    free(lists[1].chunks);
    return status;
}
