/* What the targets share: the context, the checks, and what users do next with a scene. */
#include "tests/fuzz/target.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MEMORY_LIMIT = 8 << 20, SMALL_BOX = 1 << 17, FEW_MODELS = 64 };

void fuzz_require(const dmm_context *ctx, bool holds, const char *promise)
{
    if (!holds) {
        (void)fprintf(stderr, "broken promise: %s (latest error: %s)\n", promise,
                      ctx ? dmm_context_message(ctx) : "none");
        abort();
    }
}

bool fuzz_worked(const dmm_context *ctx, dmm_status status)
{
    fuzz_require(ctx, status == DMM_OK || dmm_context_message(ctx)[0], "a failure has a message");
    return status == DMM_OK;
}

bool fuzz_within_limits(const dmm_context *ctx, dmm_status status, const char *promise)
{
    fuzz_require(ctx, status == DMM_OK || status == DMM_ERROR_LIMIT, promise);
    return fuzz_worked(ctx, status);
}

bool fuzz_is_small(const uint32_t size[3])
{
    return (size[0] + 1.0) * (size[1] + 1.0) * (size[2] + 1.0) <= SMALL_BOX;
}

uint8_t *fuzz_exact_copy(const uint8_t *bytes, size_t size)
{
    uint8_t *copy = malloc(size ? size : 1);
    if (!copy) {
        abort();
    }
    return memcpy(copy, bytes, size);
}

/* A file that is truncated rather than made anew gets flushed to the disk. */
void fuzz_write_file(const char *name, const uint8_t *bytes, size_t size)
{
    (void)remove(name);
    FILE *file = fopen(name, "wb");
    const bool whole = file && fwrite(bytes, 1, size, file) == size;
    fuzz_require(NULL, file && fclose(file) == 0 && whole, "the working directory is writable");
}

static bool has_small_models(const dmm_scene *scene)
{
    const size_t count = dmm_scene_model_count(scene);
    for (size_t i = 0; i < count; i++) {
        if (!fuzz_is_small(dmm_model_size(dmm_scene_model(scene, i)))) {
            return false;
        }
    }
    return count <= FEW_MODELS;
}

static void refuse_difference(void *user, const dmm_difference *difference)
{
    fuzz_require(user, false, difference->text);
}

static void round_trip(dmm_context *ctx, const dmm_scene *scene)
{
    void *bytes = NULL;
    size_t size = 0;
    dmm_scene *again = NULL;
    if (fuzz_within_limits(ctx, dmm_encode(ctx, scene, NULL, &bytes, &size), "a scene encodes") &&
        fuzz_within_limits(ctx, dmm_decode(ctx, bytes, size, &again), "what we encode decodes")) {
        fuzz_within_limits(ctx, dmm_compare_scenes(ctx, scene, again, true, refuse_difference, ctx),
                           "scenes compare");
    }
    dmm_scene_free(again);
    dmm_free(bytes);
}

static void save(dmm_context *ctx, const dmm_scene *scene, const char *format)
{
    const dmm_file_options options = {
        .struct_size = sizeof options, .to = format, .defer_sync = true};
    if (fuzz_worked(ctx, dmm_save_scene(ctx, "saved", &options, scene))) {
        fuzz_require(ctx, remove("saved") == 0, "a saved file is there");
    }
}

void fuzz_use_scene(dmm_context *ctx, const dmm_scene *scene, const char *format)
{
    if (!has_small_models(scene)) {
        return;
    }
    round_trip(ctx, scene);
    save(ctx, scene, "vox");
    dmm_scene *flat = NULL;
    if (!fuzz_worked(ctx, dmm_scene_flatten(ctx, scene, &flat)) || has_small_models(flat)) {
        save(ctx, scene, format);
    }
    dmm_scene_free(flat);
}

/* Without a listener, notes would not be put together. */
static void hear_note(void *user, const char *message)
{
    fuzz_require(user, strlen(message) > 0, "a note says something");
}

bool fuzz_target(const char *target, const uint8_t *bytes, size_t size)
{
    dmm_context *ctx = dmm_context_new();
    fuzz_require(ctx, ctx != NULL, "there is memory for a context");
    dmm_context_set_threads(ctx, 1);
    dmm_context_set_max_memory(ctx, MEMORY_LIMIT);
    dmm_context_on_note(ctx, hear_note, ctx);
    bool read = false;
    if (strcmp(target, "decoder") == 0) {
        read = fuzz_decoder(ctx, bytes, size);
    } else if (strcmp(target, "description") == 0) {
        read = fuzz_description(ctx, bytes, size);
    } else {
        read = fuzz_parser(ctx, target, bytes, size);
    }
    dmm_context_free(ctx);
    return read;
}
