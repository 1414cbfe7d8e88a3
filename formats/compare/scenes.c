#include "formats/compare/compare.h"

#include "formats/io/number.h"
#include "formats/select.h"
#include "libdmm/model/layout/skeleton.h"

#include <math.h>
#include <stdarg.h>

/* NIfTI keeps placements in single precision. */
#define PLACEMENT_TOLERANCE 1e-6

void dmm_differ(const dmm_comparison *self, dmm_difference difference, const char *format, ...)
{
    char text[DMM_MESSAGE_SIZE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    difference.text = text;
    difference.model = self->model;
    self->report(self->user, &difference);
}

static void only_one_has(const dmm_comparison *self, const char *kind, bool a_has, bool minor)
{
    dmm_differ(self, (dmm_difference){.kind = kind, .count = 1, .minor = minor}, "only %c has one",
               a_has ? 'A' : 'B');
}

static double largest_part(const double vector[3])
{
    return fmax(fabs(vector[0]), fmax(fabs(vector[1]), fabs(vector[2])));
}

/* A file may hold numbers that are not finite. Each of those is near only itself. */
static bool is_near(double a, double b, double allowed)
{
    return a == b || (isnan(a) && isnan(b)) || (isfinite(a - b) && fabs(a - b) <= allowed);
}

/* Returns whether they differ. */
static bool compare_vectors(const dmm_comparison *self, const char *what, const double a[3],
                            const double b[3], double scale)
{
    const double allowed =
        self->same_format ? 0 : PLACEMENT_TOLERANCE * fmax(scale, largest_part(a));
    if (is_near(a[0], b[0], allowed) && is_near(a[1], b[1], allowed) &&
        is_near(a[2], b[2], allowed)) {
        return false;
    }
    dmm_differ(self, (dmm_difference){.kind = "placement", .count = 1},
               "%s %s,%s,%s in A, %s,%s,%s in B", what, dmm_double_text(a[0]).text,
               dmm_double_text(a[1]).text, dmm_double_text(a[2]).text, dmm_double_text(b[0]).text,
               dmm_double_text(b[1]).text, dmm_double_text(b[2]).text);
    return true;
}

static bool is_unit_placement(const dmm_placement *place)
{
    bool unit = place->origin[0] == 0 && place->origin[1] == 0 && place->origin[2] == 0;
    for (size_t i = 0; i < 9; i++) {
        unit &= place->axes[i / 3][i % 3] == (i / 3 == i % 3);
    }
    return unit;
}

static void compare_placements(const dmm_comparison *self, const dmm_model *a, const dmm_model *b)
{
    static const char *const steps[] = {"x step", "y step", "z step"};
    dmm_placement first;
    dmm_placement second;
    const bool a_has = dmm_model_placement(a, &first);
    if (a_has != dmm_model_placement(b, &second)) {
        if (!is_unit_placement(a_has ? &first : &second)) {
            only_one_has(self, "placement", a_has, !self->same_format);
        }
        return;
    }
    compare_vectors(self, "origin", first.origin, second.origin, largest_part(first.axes[0]));
    for (size_t axis = 0; axis < 3; axis++) {
        if (compare_vectors(self, steps[axis], first.axes[axis], second.axes[axis], 0)) {
            return;
        }
    }
}

static void compare_attribute(const dmm_comparison *self, const char *key, const dmm_attributes *a,
                              const dmm_attributes *b)
{
    size_t a_size = 0;
    size_t b_size = 0;
    const char *first = dmm_attributes_get(a, key, &a_size);
    const char *second = dmm_attributes_get(b, key, &b_size);
    const dmm_difference metadata = {.kind = "metadata", .count = 1, .minor = true};
    if (first && second && a_size == b_size && memcmp(first, second, a_size) == 0) {
        return;
    }
    if (strcmp(key, "name") == 0 && first && second) {
        dmm_differ(self, (dmm_difference){.kind = "name", .count = 1}, "%.300s in A, %.300s in B",
                   first, second);
    } else if (strcmp(key, "name") == 0) {
        only_one_has(self, "name", first != NULL, !self->same_format);
    } else if (first && second) {
        dmm_differ(self, metadata, "'%s' changed", key);
    } else {
        dmm_differ(self, metadata, "only %c has '%s'", first ? 'A' : 'B', key);
    }
}

static void compare_attributes(const dmm_comparison *self, const dmm_attributes *a,
                               const dmm_attributes *b)
{
    const char *key = NULL;
    for (size_t i = 0; (key = dmm_attributes_key(a, i)) != NULL; i++) {
        if (strcmp(key, DMM_VOX_KEY) != 0) {
            compare_attribute(self, key, a, b);
        }
    }
    for (size_t i = 0; (key = dmm_attributes_key(b, i)) != NULL; i++) {
        if (strcmp(key, DMM_VOX_KEY) != 0 && !dmm_attributes_get(a, key, NULL)) {
            compare_attribute(self, key, a, b);
        }
    }
}

/* A VOX file without a palette has the default one, so its colours can be compared. */
static void compare_palettes(const dmm_comparison *self, const dmm_scene *a, const dmm_scene *b)
{
    const dmm_color *first = dmm_scene_palette(a);
    const dmm_color *second = dmm_scene_palette(b);
    if (!first && !second) {
        return;
    }
    size_t count = 0;
    unsigned earliest = 0;
    for (unsigned index = first && second ? 0 : 1; index < DMM_PALETTE_SIZE; index++) {
        const dmm_color one = first ? first[index] : dmm_scene_color(a, NULL, (uint16_t)index);
        const dmm_color other = second ? second[index] : dmm_scene_color(b, NULL, (uint16_t)index);
        if (memcmp(&one, &other, sizeof one) != 0 && count++ == 0) {
            earliest = index;
        }
    }
    if (count > 0 && first && second) {
        dmm_differ(self, (dmm_difference){.kind = "palette", .count = count},
                   "%zu changed, the first at index %u", count, earliest);
    } else if (count > 0) {
        only_one_has(self, "palette", first != NULL,
                     !self->same_format && !dmm_has_vox_chunks(first ? b : a));
    }
}

static dmm_status compare_models(dmm_context *ctx, const dmm_comparison *self, const dmm_model *a,
                                 const dmm_model *b)
{
    DMM_TRY(dmm_compare_voxels(ctx, self, a, b));
    if (dmm_model_type(a) != dmm_model_type(b)) {
        dmm_differ(self, (dmm_difference){.kind = "type", .count = 1, .minor = !self->same_format},
                   "%s in A, %s in B", dmm_type_name(dmm_model_type(a)),
                   dmm_type_name(dmm_model_type(b)));
    }
    compare_placements(self, a, b);
    compare_attributes(self, dmm_model_attributes(a), dmm_model_attributes(b));
    return DMM_OK;
}

static dmm_status compare_as_they_are(dmm_context *ctx, dmm_comparison *self, const dmm_scene *a,
                                      const dmm_scene *b)
{
    const size_t a_count = dmm_scene_model_count(a);
    const size_t b_count = dmm_scene_model_count(b);
    const size_t common = DMM_MIN(a_count, b_count);
    if (a_count != b_count) {
        dmm_differ(self,
                   (dmm_difference){.kind = "models", .count = a_count + b_count - 2 * common},
                   "%zu in A, %zu in B", a_count, b_count);
    }
    compare_palettes(self, a, b);
    compare_attributes(self, dmm_scene_attributes(a), dmm_scene_attributes(b));
    for (self->model = 0; self->model < common; self->model++) {
        DMM_TRY(compare_models(ctx, self, dmm_scene_model(a, self->model),
                               dmm_scene_model(b, self->model)));
    }
    return DMM_OK;
}

static bool is_plain_model(const dmm_scene *scene)
{
    return dmm_scene_model_count(scene) == 1 && !dmm_has_vox_chunks(scene);
}

/* As when one was made from the other by flattening, or by cutting into tiles. */
static bool are_arranged_differently(const dmm_scene *a, const dmm_scene *b)
{
    return is_plain_model(a) != is_plain_model(b) ||
           (dmm_has_vox_chunks(a) != dmm_has_vox_chunks(b) &&
            dmm_scene_model_count(a) != dmm_scene_model_count(b));
}

dmm_status dmm_compare_scenes(dmm_context *ctx, const dmm_scene *a, const dmm_scene *b,
                              bool same_format, dmm_difference_fn *report, void *user)
{
    /* A .dmm file is of the kind that it was made from. */
    same_format &=
        dmm_has_vox_chunks(a) == dmm_has_vox_chunks(b) || !are_arranged_differently(a, b);
    dmm_comparison self = {same_format, report, user, DMM_WHOLE_SCENE};
    DMM_TRY(dmm_compare_chunks(ctx, &self, a, b));
    const dmm_scene *scenes[2] = {a, b};
    dmm_scene *flat[2] = {NULL, NULL};
    dmm_status status = DMM_OK;
    dmm_context quiet = *ctx;
    dmm_context_on_note(&quiet, NULL, NULL);
    for (size_t i = 0; i < 2 && !same_format && are_arranged_differently(a, b); i++) {
        if (status == DMM_OK && !is_plain_model(scenes[i])) {
            status = dmm_scene_flatten(&quiet, scenes[i], &flat[i]);
            scenes[i] = flat[i];
        }
    }
    status = status == DMM_OK ? compare_as_they_are(ctx, &self, scenes[0], scenes[1])
                              : DMM_FAIL(ctx, status, "%s", quiet.message);
    dmm_scene_free(flat[0]);
    dmm_scene_free(flat[1]);
    return status;
}
