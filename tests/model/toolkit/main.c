#include "tests/model/toolkit/toolkit.h"

#include "libdmm/model/reliefs.h"

#include <stdlib.h>
#include <string.h>

void random_size(dmm_random *random, uint32_t longest, uint32_t size[3])
{
    for (int axis = 0; axis < 3; axis++) {
        size[axis] = 1 + dmm_random_below(random, longest);
    }
}

dmm_grid *random_grid(dmm_random *random, const uint32_t size[3], uint32_t highest)
{
    const size_t count = (size_t)size[0] * size[1] * size[2];
    const double density = dmm_random_unit(random);
    uint8_t *values = malloc(count);
    for (size_t i = 0; i < count; i++) {
        const bool filled = dmm_random_unit(random) < density;
        values[i] = filled ? (uint8_t)(1 + dmm_random_below(random, highest)) : 0;
    }
    dmm_grid *grid = NULL;
    ASSERT_OK(dmm_grid_from_bytes(test_ctx, size, values, &grid));
    free(values);
    return grid;
}

dmm_reliefs *random_reliefs(dmm_random *random, const uint32_t size[3], uint32_t changes)
{
    dmm_grid *grid = random_grid(random, size, 1);
    dmm_reliefs *reliefs = NULL;
    ASSERT_OK(dmm_reliefs_from_grid(test_ctx, grid, &reliefs));
    dmm_grid_free(grid);
    for (uint32_t i = 0; i < changes; i++) {
        const dmm_face face = (dmm_face)dmm_random_below(random, DMM_FACES);
        const uint32_t row = dmm_random_below(random, dmm_reliefs_rows(reliefs, face));
        const uint32_t column = dmm_random_below(random, dmm_reliefs_columns(reliefs, face));
        const uint32_t depth = dmm_random_below(random, size[face % 3] + 1);
        ASSERT_OK(dmm_reliefs_set(test_ctx, reliefs, face, row, column,
                                  depth < size[face % 3] ? depth : DMM_INFINITE));
    }
    return reliefs;
}

dmm_reliefs *copy_reliefs(const dmm_reliefs *reliefs)
{
    dmm_reliefs *copy = NULL;
    ASSERT_OK(dmm_reliefs_new(test_ctx, reliefs->size, &copy));
    memcpy(copy->matrix[0], reliefs->matrix[0], dmm_reliefs_memory(reliefs->size));
    return copy;
}

size_t entry_count(const dmm_reliefs *reliefs, dmm_face face)
{
    return (size_t)dmm_reliefs_rows(reliefs, face) * dmm_reliefs_columns(reliefs, face);
}

dmm_scene *scene_of_grid(dmm_grid *grid)
{
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_grid(test_ctx, scene, grid, NULL));
    return scene;
}

dmm_scene *scene_of_reliefs(dmm_reliefs *reliefs)
{
    dmm_scene *scene = NULL;
    ASSERT_OK(dmm_scene_new(test_ctx, &scene));
    ASSERT_OK(dmm_scene_add_reliefs(test_ctx, scene, reliefs, NULL));
    return scene;
}

const dmm_grid *first_grid(const dmm_scene *scene)
{
    return dmm_model_grid(dmm_scene_model(scene, 0));
}

const dmm_reliefs *first_reliefs(const dmm_scene *scene)
{
    return dmm_model_reliefs(dmm_scene_model(scene, 0));
}

int main(void)
{
    TCase *const cases[] = {integrity_tests(), resample_tests(), measure_tests(), picture_tests()};
    return test_run("toolkit", cases, DMM_COUNT_OF(cases));
}
