/* A user's program, in the subset of C that is also C++: client IN OUT.dmm. With CORE_ONLY it needs
 * only libdmm, and recodes castle.dmm instead of reading IN. */
#ifdef CORE_ONLY
#include <dmm.h>
#else
#include <dmm-formats.h>
#endif

#include <stdio.h>

static dmm_status load(dmm_context *ctx, const char *path, dmm_scene **scene)
{
#ifdef CORE_ONLY
    static char bytes[1 << 20];
    (void)path;
    FILE *file = fopen("castle.dmm", "rb");
    if (!file) {
        return DMM_ERROR_IO;
    }
    const size_t size = fread(bytes, 1, sizeof bytes, file);
    fclose(file);
    return dmm_decode(ctx, bytes, size, scene);
#else
    return dmm_load_scene(ctx, path, NULL, scene);
#endif
}

static bool store(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    if (!file) {
        return false;
    }
    const bool written = fwrite(bytes, 1, size, file) == size;
    return fclose(file) == 0 && written;
}

int main(int argc, char **argv)
{
    dmm_context *ctx = argc == 3 ? dmm_context_new() : NULL;
    if (!ctx) {
        return 2;
    }
    dmm_scene *scene = NULL;
    void *bytes = NULL;
    size_t size = 0;
    const bool done = load(ctx, argv[1], &scene) == DMM_OK &&
                      dmm_encode(ctx, scene, NULL, &bytes, &size) == DMM_OK &&
                      store(argv[2], bytes, size);
    if (!done) {
        fprintf(stderr, "failed: %s\n", dmm_context_message(ctx));
    }
    dmm_free(bytes);
    dmm_scene_free(scene);
    dmm_context_free(ctx);
    return done ? 0 : 1;
}
