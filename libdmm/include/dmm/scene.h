/* What a .dmm file holds: models, a palette and attributes. Include <dmm.h>. */
#ifndef DMM_SCENE_H
#define DMM_SCENE_H

#include <dmm/reliefs.h>

#define DMM_MAX_MODELS (UINT32_C(1) << 20)
#define DMM_MAX_KEY_LENGTH 255
#define DMM_PALETTE_SIZE 256

typedef struct dmm_scene dmm_scene;
/* A grid, or reliefs alone, with its element type, placement and attributes. Its scene owns it. */
typedef struct dmm_model dmm_model;
/* Named byte strings, in the order they were first set. */
typedef struct dmm_attributes dmm_attributes;

typedef struct dmm_color {
    uint8_t r;
    uint8_t g;
    uint8_t b;
    uint8_t a;
} dmm_color;

/* The element type of the source. RGB and RGBA patterns have red in the low byte. */
typedef enum dmm_type {
    DMM_TYPE_U8 = 0,
    DMM_TYPE_BIT = 1,
    DMM_TYPE_I8 = 2,
    DMM_TYPE_U16 = 3,
    DMM_TYPE_I16 = 4,
    DMM_TYPE_U32 = 5,
    DMM_TYPE_I32 = 6,
    DMM_TYPE_U64 = 7,
    DMM_TYPE_I64 = 8,
    DMM_TYPE_F16 = 9,
    DMM_TYPE_F32 = 10,
    DMM_TYPE_F64 = 11,
    DMM_TYPE_RGB = 12,
    DMM_TYPE_RGBA = 13
} dmm_type;

/* The grid point (i, j, k) lies at origin + i axes[0] + j axes[1] + k axes[2]. Voxel (0, 0, 0)
 * spans the points 0 to 1, so origin is its corner, not its centre. */
typedef struct dmm_placement {
    double origin[3];
    double axes[3][3];
} dmm_placement;

/* "u8", "bit", "f32" and so on; NULL past the last type. */
DMM_API const char *dmm_type_name(dmm_type type);
/* Bytes an element; 1 for DMM_TYPE_BIT. */
DMM_API size_t dmm_type_size(dmm_type type);
/* A bit pattern of that type as a number. */
DMM_API double dmm_type_number(dmm_type type, uint64_t pattern);

DMM_API dmm_status dmm_scene_new(dmm_context *ctx, dmm_scene **scene);
DMM_API void dmm_scene_free(dmm_scene *scene);

/* Append a model. The scene takes the grid or reliefs even on failure. model may be NULL.
 * The type starts as DMM_TYPE_U8, or DMM_TYPE_U16 where a value needs it. */
DMM_API dmm_status dmm_scene_add_grid(dmm_context *ctx, dmm_scene *scene, dmm_grid *grid,
                                      dmm_model **model);
DMM_API dmm_status dmm_scene_add_reliefs(dmm_context *ctx, dmm_scene *scene, dmm_reliefs *reliefs,
                                         dmm_model **model);
DMM_API size_t dmm_scene_model_count(const dmm_scene *scene);
/* NULL past the last model. */
DMM_API dmm_model *dmm_scene_model(const dmm_scene *scene, size_t index);

/* DMM_PALETTE_SIZE colours indexed by voxel value, or NULL when the scene has none of its own. */
DMM_API const dmm_color *dmm_scene_palette(const dmm_scene *scene);
/* Copies the colours. NULL removes the palette. */
DMM_API void dmm_scene_set_palette(dmm_scene *scene, const dmm_color *palette);
/* The colour to show for a value: from the palette, else from MagicaVoxel's default one. */
DMM_API dmm_color dmm_scene_color(const dmm_scene *scene, const dmm_model *model, uint16_t value);
DMM_API dmm_attributes *dmm_scene_attributes(const dmm_scene *scene);

DMM_API const uint32_t *dmm_model_size(const dmm_model *model);
/* Exactly one of these two is not NULL. */
DMM_API const dmm_grid *dmm_model_grid(const dmm_model *model);
DMM_API const dmm_reliefs *dmm_model_reliefs(const dmm_model *model);
/* Replace the content, of any size, and keep the rest. The model takes the argument. */
DMM_API void dmm_model_set_grid(dmm_model *model, dmm_grid *grid);
DMM_API void dmm_model_set_reliefs(dmm_model *model, dmm_reliefs *reliefs);
/* A reference to the model's grid, or its hull where it has only reliefs. Free it.
 * DMM_ERROR_INTEGRITY when the reliefs describe no solid. */
DMM_API dmm_status dmm_model_voxels(dmm_context *ctx, const dmm_model *model, dmm_grid **grid);

/* With labels, voxel value v stands for the bit pattern labels[v - 1] of the type. Without, v is
 * the pattern itself. The labels are copied, and must cover every value when the model is saved. */
DMM_API dmm_status dmm_model_set_type(dmm_context *ctx, dmm_model *model, dmm_type type,
                                      const uint64_t *labels, size_t label_count);
DMM_API dmm_type dmm_model_type(const dmm_model *model);
DMM_API const uint64_t *dmm_model_labels(const dmm_model *model, size_t *count);
/* What a voxel value stands for: its bit pattern, and that pattern as a number. */
DMM_API uint64_t dmm_model_pattern(const dmm_model *model, uint16_t value);
DMM_API double dmm_model_number(const dmm_model *model, uint16_t value);

/* Returns false, and gives unit voxels at the origin, when the model has no placement. */
DMM_API bool dmm_model_placement(const dmm_model *model, dmm_placement *placement);
/* NULL removes the placement. */
DMM_API void dmm_model_set_placement(dmm_model *model, const dmm_placement *placement);
/* A model's name is its attribute "name". */
DMM_API dmm_attributes *dmm_model_attributes(const dmm_model *model);
/* Copies type, labels, placement and attributes. */
DMM_API dmm_status dmm_model_copy_description(dmm_context *ctx, dmm_model *to,
                                              const dmm_model *from);

/* Copies the bytes, replacing any earlier value. */
DMM_API dmm_status dmm_attributes_set(dmm_context *ctx, dmm_attributes *attributes, const char *key,
                                      const void *bytes, size_t size);
/* NULL when absent. A NUL follows the bytes, so text reads as a string. size may be NULL. */
DMM_API const void *dmm_attributes_get(const dmm_attributes *attributes, const char *key,
                                       size_t *size);
/* NULL past the last key. */
DMM_API const char *dmm_attributes_key(const dmm_attributes *attributes, size_t index);
DMM_API void dmm_attributes_remove(dmm_attributes *attributes, const char *key);

#endif
