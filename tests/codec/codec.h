/* What the codec's tests share. */
#ifndef DMM_TESTS_CODEC_H
#define DMM_TESTS_CODEC_H

#include "tests/support/plain.h"

typedef struct coded {
    void *bytes;
    size_t size;
    dmm_reader *reader;
} coded;

dmm_scene *scene_of_plain(const plain_grid *plain);
coded encode_scene(const dmm_scene *scene, dmm_coding coding, bool best);
coded encode_plain(const plain_grid *plain, dmm_coding coding);
dmm_scene *decode_file(const coded *file);
void release_coded(coded *file);

TCase *round_trip_tests(void);
TCase *partial_read_tests(void);
TCase *description_tests(void);

#endif
