/* What the toolkit's tests share. */
#ifndef DMM_TESTS_TOOLKIT_H
#define DMM_TESTS_TOOLKIT_H

#include "tests/support/support.h"

/* Sides from 1 to longest. */
void random_size(dmm_random *random, uint32_t longest, uint32_t size[3]);
/* Any density, with values from 1 to highest. */
dmm_grid *random_grid(dmm_random *random, const uint32_t size[3], uint32_t highest);
/* The reliefs of a random grid, with that many entries then set at random. */
dmm_reliefs *random_reliefs(dmm_random *random, const uint32_t size[3], uint32_t changes);
dmm_reliefs *copy_reliefs(const dmm_reliefs *reliefs);
size_t entry_count(const dmm_reliefs *reliefs, dmm_face face);

/* A scene of one model, which takes the argument. */
dmm_scene *scene_of_grid(dmm_grid *grid);
dmm_scene *scene_of_reliefs(dmm_reliefs *reliefs);
const dmm_grid *first_grid(const dmm_scene *scene);
const dmm_reliefs *first_reliefs(const dmm_scene *scene);

TCase *integrity_tests(void);
TCase *resample_tests(void);
TCase *measure_tests(void);
TCase *picture_tests(void);

#endif
