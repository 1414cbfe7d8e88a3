/* Cuts each file named at every length, and changes each of its bits in turn. libdmm must refuse
 * every one with the error that the plain decoder finds in the specification's table. */
#include "verdicts.h"

#include <dmm.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static dmm_context *ctx;

static dmm_status decode(const uint8_t *bytes, size_t size)
{
    dmm_scene *scene;
    dmm_status status = dmm_decode(ctx, bytes, size, &scene);
    if (status == DMM_OK) {
        dmm_scene_free(scene);
    }
    return status;
}

static dmm_status verify(const uint8_t *bytes, size_t size)
{
    dmm_reader *reader;
    dmm_status status = dmm_reader_open(ctx, bytes, size, &reader);
    if (status == DMM_OK) {
        status = dmm_reader_verify(ctx, reader);
        dmm_reader_free(reader);
    }
    return status;
}

static void expect(const uint8_t *bytes, size_t size, const char *error, const char *path,
                   const char *change, size_t place)
{
    const char *decoded = dmm_status_name(decode(bytes, size));
    const char *verified = dmm_status_name(verify(bytes, size));
    if (strcmp(decoded, error) != 0 || strcmp(verified, error) != 0) {
        fprintf(stderr, "%s, %s %zu: expected %s, but decoding gives %s and verifying %s\n", path,
                change, place, error, decoded, verified);
        exit(1);
    }
}

/* Returns the number of damaged files tried. */
static size_t damage(const char *path)
{
    size_t size;
    size_t tried = 0;
    uint8_t *bytes = read_whole_file(path, &size);
    expect(bytes, size, dmm_status_name(DMM_OK), path, "whole at", size);
    for (size_t kept = 0; kept < size; kept++, tried++) {
        /* The prefix ends where its allocation does, even when it is empty. */
        uint8_t *room = malloc(kept + 1);
        if (room == NULL) {
            exit(2);
        }
        expect(memcpy(room + 1, bytes, kept), kept, "truncated", path, "cut at", kept);
        free(room);
    }
    for (size_t bit = 0; bit < 8 * size; bit++, tried++) {
        uint8_t mask = (uint8_t)(1 << bit % 8);
        bytes[bit / 8] ^= mask;
        /* Only in the longest header's 16 bytes can the error be anything else. */
        plain_verdict verdict = {.text = "corrupt"};
        if (bit / 8 < 16) {
            verdict = plain_decode(bytes, size);
        }
        expect(bytes, size, verdict.text, path, "changed in bit", bit);
        bytes[bit / 8] ^= mask;
    }
    free(bytes);
    return tried;
}

int main(int argc, char **argv)
{
    ctx = dmm_context_new();
    if (ctx == NULL) {
        return 2;
    }
    size_t tried = 0;
    for (int i = 1; i < argc; i++) {
        tried += damage(argv[i]);
    }
    dmm_context_free(ctx);
    printf("%zu\n", tried);
    return 0;
}
