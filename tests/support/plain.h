/* Dense grids and the definitions on them, written as plainly as possible, to test against. */
#ifndef DMM_TESTS_PLAIN_H
#define DMM_TESTS_PLAIN_H

#include "tests/support/support.h"

typedef struct plain_grid {
    uint32_t size[3];
    uint16_t *values; /* x fastest; free it */
} plain_grid;

typedef enum plain_kind {
    PLAIN_NOISE,
    PLAIN_SPARSE,
    PLAIN_BLOCKS,
    PLAIN_MIRRORED,
    PLAIN_BALLS,
    PLAIN_KINDS
} plain_kind;

plain_grid plain_empty(uint32_t x, uint32_t y, uint32_t z);
/* With values from 1 to highest. */
void plain_scribble(plain_grid *grid, dmm_random *random, plain_kind kind, uint32_t highest);
/* Any kind, with sides from 1 to longest. */
plain_grid plain_random(dmm_random *random, uint32_t longest, uint32_t highest);

size_t plain_volume(const plain_grid *grid);
uint16_t *plain_at(const plain_grid *grid, const uint32_t point[3]);
void plain_point(const plain_grid *grid, size_t index, uint32_t point[3]);
uint32_t plain_depth(const plain_grid *grid, dmm_face face, uint32_t row, uint32_t column);
plain_grid plain_hull(const dmm_reliefs *reliefs);

dmm_grid *plain_to_grid(const plain_grid *grid);
/* The grid holds what the plain one does from that corner on. */
void assert_grid_matches(const dmm_grid *grid, const plain_grid *plain, const uint32_t corner[3]);
void assert_reliefs_match(const dmm_reliefs *reliefs, const plain_grid *plain);

#endif
