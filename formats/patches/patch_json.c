/* The vertices, patches and connections of Spinner and Ben-Natan, counted from 0. */
#include "formats/io/number.h"
#include "formats/patches/patches.h"

#include <inttypes.h>

static const char *before_item(size_t index)
{
    return index == 0 ? "\n    " : ",\n    ";
}

static void write_vertices(dmm_output *output, const dmm_fit *fit)
{
    size_t count = 0;
    const double *vertex = dmm_fit_vertices(fit, &count);
    for (size_t i = 0; i < count; i++, vertex += 3) {
        dmm_output_printf(output, "%s[%s, %s, %s]", before_item(i), dmm_double_text(vertex[0]).text,
                          dmm_double_text(vertex[1]).text, dmm_double_text(vertex[2]).text);
    }
}

static void write_patches(dmm_output *output, const dmm_fit *fit, size_t count, size_t order)
{
    for (size_t patch = 0; patch < count; patch++) {
        const uint32_t *indices = dmm_fit_patch(fit, patch);
        dmm_output_text(output, before_item(patch));
        for (size_t i = 0; i < order * order; i++) {
            const char *before = i == 0 ? "[[" : i % order == 0 ? "], [" : ", ";
            dmm_output_printf(output, "%s%" PRIu32, before, indices[i]);
        }
        dmm_output_text(output, "]]");
    }
}

static void write_neighbor(dmm_output *output, bool exists, size_t patch)
{
    if (exists) {
        dmm_output_printf(output, ", %zu", patch);
    } else {
        dmm_output_text(output, ", null");
    }
}

/* Left, right, up and down: across u = 0, u = 1, v = 0 and v = 1. */
static void write_connections(dmm_output *output, size_t count, size_t around)
{
    for (size_t patch = 0, column = 0; patch < count; patch++) {
        const size_t left = column > 0 ? patch - 1 : patch + around - 1;
        column = column + 1 < around ? column + 1 : 0;
        const size_t right = column > 0 ? patch + 1 : patch + 1 - around;
        dmm_output_printf(output, "%s[%zu, %zu", before_item(patch), left, right);
        write_neighbor(output, patch >= around, patch - around);
        write_neighbor(output, patch + around < count, patch + around);
        dmm_output_text(output, "]");
    }
}

void dmm_write_patch_json(dmm_output *output, const dmm_fit *fit, dmm_unit unit)
{
    dmm_fit_report report = {.struct_size = sizeof report};
    dmm_fit_describe(fit, &report);
    const size_t count = (size_t)report.around * report.along;
    dmm_output_printf(output,
                      "{\n  \"units\": \"%s\",\n  \"degree\": %" PRIu32 ",\n  \"around\": %" PRIu32
                      ",\n  \"along\": %" PRIu32 ",\n  \"vertices\": [",
                      dmm_unit_name(unit), report.degree, report.around, report.along);
    write_vertices(output, fit);
    dmm_output_text(output, "\n  ],\n  \"patches\": [");
    write_patches(output, fit, count, report.degree + 1);
    dmm_output_text(output, "\n  ],\n  \"connections\": [");
    write_connections(output, count, report.around);
    dmm_output_text(output, "\n  ]\n}\n");
}
