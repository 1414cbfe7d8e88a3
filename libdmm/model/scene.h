/* The inside of a scene. */
#ifndef DMM_MODEL_SCENE_H
#define DMM_MODEL_SCENE_H

#include <dmm/scene.h>

enum { DMM_MAX_ATTRIBUTES = 1024 };

typedef struct dmm_attribute {
    char *key;
    uint8_t *bytes;
    size_t size;
} dmm_attribute;

struct dmm_attributes {
    dmm_attribute *items;
    size_t count;
    size_t capacity;
};

struct dmm_model {
    dmm_grid *grid;
    dmm_reliefs *reliefs;
    dmm_type type;
    uint64_t *labels;
    size_t label_count;
    bool placed;
    dmm_placement placement;
    dmm_attributes attributes;
};

struct dmm_scene {
    dmm_model **models;
    size_t model_count;
    size_t model_capacity;
    bool has_palette;
    dmm_color palette[DMM_PALETTE_SIZE];
    dmm_attributes attributes;
};

/* Removes every attribute. */
void dmm_attributes_clear(dmm_attributes *attributes);
dmm_status dmm_attributes_copy(dmm_context *ctx, dmm_attributes *to, const dmm_attributes *from);

/* The highest voxel value that the model's type and labels can stand for. */
uint16_t dmm_model_value_limit(const dmm_model *model);
void dmm_model_free(dmm_model *model);

/* MagicaVoxel's default palette. Index 0 is transparent black. */
dmm_color dmm_default_color(uint8_t index);

#endif
