/* What a file holds, and the chapters that decode it. */
#ifndef PLAIN_SCENE_H
#define PLAIN_SCENE_H

#include "coder.h"

enum { NONE = 1024, OUTSIDE = 2048 };
enum { INFINITE = INT32_MAX };
enum { CARVED = 1, WITNESS = 2, GONE = 4 };
enum { RELIEFS, RESIDUAL, VALUES };

typedef struct {
    int min[3], max[3];
} box;

/* Every voxel of a box, x fastest. The voxel is filled unless it is CARVED or GONE. */
typedef struct {
    int size[3];
    uint8_t *marks;
    uint16_t *values;
} block;

typedef struct {
    int rows, columns;
    int *entries;
} matrix;

typedef struct {
    int first_tile, tiles; /* of the distinct ones; a packed group has none */
    bool packed;
    uint64_t sizes[3];
    bool framed[3];
    string streams[3];
} group;

typedef struct {
    int tile, corner[3];
} tile_use;

typedef struct {
    string key, value;
} pair;

typedef struct {
    int count;
    pair *pairs;
} pairs;

typedef struct {
    int size[3];
    bool reliefs_only, packed, valid, empty;
    box tight;
    int64_t voxels;
    int group;           /* if packed */
    int first_use, uses; /* if not */

    int type, label_count;
    uint64_t *labels;
    bool placed;
    double axes[3][3], origin[3];
    pairs attributes;
} model;

typedef struct {
    uint8_t channel[4];
} colour;

typedef struct {
    int model_count, group_count, tile_count, use_count;
    model *models;
    group *groups;
    block *tiles;
    tile_use *uses;
    uint64_t extra_size;
    bool has_palette;
    colour palette[256];
    pairs attributes;
} scene;

/* format.md */
uint64_t varint(string *from);
string read_container(string file);
void read_index(scene *all, string index);
void read_description(scene *all, string description);
uint64_t packed_size(box tight);
block read_packed(const model *m, const group *g, matrix reliefs[6]);
block join_tiles(const scene *all, const model *m);
void check_model(const model *m, const block *b);
int type_bits(int type);

/* Blocks and their reliefs, in geometry.c. Faces count from 0 to 5: -x, -y, -z, +x, +y, +z. */
block new_block(box extent);
int64_t volume(const int size[3]);
void allocate_voxels(block *b);
matrix new_matrix(const block *b, int face, int value);
int64_t voxel_on_ray(const block *b, int face, int row, int column, int depth);
/* For each ray, the depth of the first voxel whose marks, within the mask, are the wanted ones. */
matrix first_depths(const block *b, int face, int mask, int wanted, int otherwise);
void carve(block *b, int face, matrix relief);

static inline bool is_filled(const block *b, int64_t at)
{
    return !(b->marks[at] & (CARVED | GONE));
}

/* The place of a voxel in the arrays, or -1 outside. */
static inline int64_t place(const block *b, int x, int y, int z)
{
    bool inside = x >= 0 && x < b->size[0] && y >= 0 && y < b->size[1] && z >= 0 && z < b->size[2];
    return inside ? ((int64_t)z * b->size[1] + y) * b->size[0] + x : -1;
}

/* compact.md. Each stream of a group has this state. */
typedef struct {
    stream stream;
    mixer mixer;
    bit_model trivial, narrow, uniform;
    int recent[16];
} layer;

void read_reliefs(layer *l, block *tile);
void read_residual(layer *l, block *tile);
void read_framed_residual(string frame, block *tile);
void read_values(layer *l, block *tile);
void read_framed_values(string frame, block *tile);

/* attributes.md */
void read_palette(stream *s, colour palette[256]);
string read_vox(stream *s, int models, int height);

#endif
