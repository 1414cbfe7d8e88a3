/* Converts one file through the library under conditions that the commands cannot be put in.
 *
 *   driver plain IN OUT    just converts
 *   driver locale IN OUT   converts in the environment's locale, which must have a decimal comma
 *   driver memory IN OUT   converts again and again, failing each allocation in turn
 *
 * It is linked with --wrap for malloc, calloc, realloc and free. */
#include <dmm-formats.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    RESOLUTION = 6,
    EVERY_ONE_UP_TO = 400 /* past this many allocations the steps grow, to bound the time */
};

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *old, size_t size);
void __real_free(void *memory);
void *__wrap_malloc(size_t size);
void *__wrap_calloc(size_t count, size_t size);
void *__wrap_realloc(void *old, size_t size);
void __wrap_free(void *memory);

static long requests;
static long failing_request;
static long live_blocks;

static bool grant(void)
{
    return ++requests != failing_request;
}

static void *count_in(void *memory)
{
    live_blocks += memory != NULL;
    return memory;
}

void *__wrap_malloc(size_t size)
{
    return grant() ? count_in(__real_malloc(size)) : NULL;
}

void *__wrap_calloc(size_t count, size_t size)
{
    return grant() ? count_in(__real_calloc(count, size)) : NULL;
}

void *__wrap_realloc(void *old, size_t size)
{
    void *memory = grant() ? __real_realloc(old, size) : NULL;
    return old ? memory : count_in(memory);
}

void __wrap_free(void *memory)
{
    live_blocks -= memory != NULL;
    __real_free(memory);
}

static dmm_status convert(dmm_context *ctx, const char *input, const char *output)
{
    const dmm_voxelize_options voxelize = {.struct_size = sizeof voxelize,
                                           .resolution = RESOLUTION};
    const dmm_file_options options = {.struct_size = sizeof options,
                                      .voxelize = &voxelize,
                                      .exact = true,
                                      .defer_sync = true,
                                      .verify = strstr(output, "verified") != NULL};
    return dmm_convert_file(ctx, input, output, &options);
}

static int complain(const dmm_context *ctx, const char *fault)
{
    fprintf(stderr, "allocation %ld: %s (%s)\n", failing_request, fault, dmm_context_message(ctx));
    return EXIT_FAILURE;
}

/* An attempt that succeeds although an allocation failed keeps its output, named after
 * the allocation, for the caller to compare with the last attempt's. */
static int fail_each_allocation(dmm_context *ctx, const char *input, const char *output)
{
    for (failing_request = 1;; failing_request += 1 + failing_request / EVERY_ONE_UP_TO * 7) {
        requests = 0;
        live_blocks = 0;
        const dmm_status status = convert(ctx, input, output);
        if (live_blocks > 0) {
            return complain(ctx, "memory leaks");
        }
        if (requests < failing_request) {
            printf("%ld\n", requests);
            return status == DMM_OK ? EXIT_SUCCESS : complain(ctx, "it fails with enough memory");
        }
        if (status == DMM_OK) {
            char kept[64];
            snprintf(kept, sizeof kept, "survived-%ld", failing_request);
            rename(output, kept);
        } else if (status != DMM_ERROR_MEMORY || !strstr(dmm_context_message(ctx), "memory")) {
            return complain(ctx, "the error is not about memory");
        } else if (access(output, F_OK) == 0) {
            return complain(ctx, "an output is left");
        }
    }
}

static int run(dmm_context *ctx, const char *mode, const char *input, const char *output)
{
    if (strcmp(mode, "memory") == 0) {
        return fail_each_allocation(ctx, input, output);
    }
    if (strcmp(mode, "locale") == 0 &&
        (!setlocale(LC_ALL, "") || strcmp(localeconv()->decimal_point, ",") != 0)) {
        return complain(ctx, "the locale has no decimal comma");
    }
    return convert(ctx, input, output) == DMM_OK ? EXIT_SUCCESS : complain(ctx, "it fails");
}

int main(int argc, char **argv)
{
    dmm_context *ctx = argc == 4 ? dmm_context_new() : NULL;
    if (!ctx) {
        return EXIT_FAILURE;
    }
    dmm_context_set_threads(ctx, 1);
    const int result = run(ctx, argv[1], argv[2], argv[3]);
    dmm_context_free(ctx);
    return result;
}
