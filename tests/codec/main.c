#include "tests/codec/codec.h"

dmm_scene *scene_of_plain(const plain_grid *plain)
{
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, plain_to_grid(plain), NULL));
    return scene;
}

coded encode_scene(const dmm_scene *scene, dmm_coding coding, bool best)
{
    coded file = {0};
    const dmm_encode_options options = {sizeof options, coding, best};
    ASSERT_OK(dmm_encode(test_ctx, scene, &options, &file.bytes, &file.size));
    ASSERT_OK(dmm_reader_open(test_ctx, file.bytes, file.size, &file.reader));
    return file;
}

coded encode_plain(const plain_grid *plain, dmm_coding coding)
{
    dmm_scene *scene = scene_of_plain(plain);
    const coded file = encode_scene(scene, coding, false);
    dmm_scene_free(scene);
    return file;
}

dmm_scene *decode_file(const coded *file)
{
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_decode(test_ctx, file->bytes, file->size, &scene));
    return scene;
}

void release_coded(coded *file)
{
    dmm_reader_free(file->reader);
    dmm_free(file->bytes);
}

int main(void)
{
    TCase *const cases[] = {round_trip_tests(), partial_read_tests(), description_tests()};
    return test_run("codec", cases, DMM_COUNT_OF(cases));
}
