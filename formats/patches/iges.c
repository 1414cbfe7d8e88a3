/* IGES 5.3: records of 80 columns, and one rational B-spline surface (entity 128) for each patch.
 * A Bézier patch is such a surface with weights of 1 and no inner knots. */
#include "formats/io/number.h"
#include "formats/io/path.h"
#include "formats/patches/patches.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { SURFACE = 128, TEXT_COLUMNS = 72, PARAMETER_COLUMNS = 64, MAX_NAME = 60 };

/* The same fit gives the same file, so no clock is read. */
static const char timestamp[] = "20000101.000000";

/* A section that is being filled with comma-separated fields. */
typedef struct section {
    dmm_output *output; /* NULL only counts the records */
    char letter;
    size_t records;
    size_t entry; /* of the directory, which parameter records point back to */
    char line[TEXT_COLUMNS + 1];
    size_t length;
} section;

static void end_record(section *part)
{
    part->records++;
    part->line[part->length] = '\0';
    part->length = 0;
    if (!part->output) {
        return;
    }
    if (part->letter == 'P') {
        dmm_output_printf(part->output, "%-64s%8zuP%7zu\n", part->line, part->entry, part->records);
    } else {
        dmm_output_printf(part->output, "%-72s%c%7zu\n", part->line, part->letter, part->records);
    }
}

static void put_field(section *part, const char *text)
{
    const size_t length = strlen(text);
    if (part->length + length + 1 > (part->letter == 'P' ? PARAMETER_COLUMNS : TEXT_COLUMNS)) {
        end_record(part);
    }
    memcpy(part->line + part->length, text, length + 1);
    part->length += length;
    part->line[part->length++] = ',';
}

static void end_fields(section *part)
{
    part->line[part->length - 1] = ';';
    end_record(part);
}

static void put_integer(section *part, size_t value)
{
    char text[DMM_NUMBER_SIZE];
    snprintf(text, sizeof text, "%zu", value);
    put_field(part, text);
}

/* Exact, with the decimal point and the capital E that IGES asks for. */
static void put_real(section *part, double value)
{
    const dmm_number_text number = dmm_double_text(value);
    const size_t digits = strcspn(number.text, "e");
    const char *exponent = number.text + digits;
    char text[2 * DMM_NUMBER_SIZE];
    snprintf(text, sizeof text, "%.*s%s%s%s", (int)digits, number.text,
             strchr(number.text, '.') ? "" : ".", *exponent ? "E" : "",
             *exponent ? exponent + 1 : "");
    put_field(part, text);
}

/* Counted, cut to fit one record, and with anything but printable ASCII as '_'. */
static void put_string(section *part, const char *string)
{
    char text[TEXT_COLUMNS];
    const size_t length = DMM_MIN(strlen(string), MAX_NAME);
    snprintf(text, sizeof text, "%zuH%.*s", length, (int)length, string);
    for (char *next = text; *next; next++) {
        if (*next < ' ' || *next > '~' || *next == ',' || *next == ';') {
            *next = '_';
        }
    }
    put_field(part, text);
}

static double largest_coordinate(const dmm_fit *fit)
{
    size_t count = 0;
    const double *coordinates = dmm_fit_vertices(fit, &count);
    double largest = 0;
    for (size_t i = 0; i < 3 * count; i++) {
        largest = fmax(largest, fabs(coordinates[i]));
    }
    return largest;
}

static void write_global(section *part, const dmm_fit *fit, double area, dmm_unit unit)
{
    static const struct {
        size_t flag;
        const char *name;
    } units[] = {
        [DMM_UNIT_MM] = {2, "MM"}, [DMM_UNIT_CM] = {10, "CM"},    [DMM_UNIT_M] = {6, "M"},
        [DMM_UNIT_UM] = {9, "UM"}, [DMM_UNIT_INCH] = {1, "INCH"}, [DMM_UNIT_FOOT] = {4, "FT"}};
    /* Bits of an integer, then the largest exponent and the digits of a float and of a double. */
    static const size_t precisions[] = {32, 38, 6, 308, 15};
    const double resolution = pow(10, floor(log10(sqrt(area))) - 7);
    put_field(part, "1H,");
    put_field(part, "1H;");
    put_string(part, "fitted surface");
    put_string(part, dmm_path_name(dmm_output_path(part->output)));
    put_string(part, "dmm");
    put_string(part, dmm_version());
    for (size_t i = 0; i < DMM_COUNT_OF(precisions); i++) {
        put_integer(part, precisions[i]);
    }
    put_string(part, "fitted surface");
    put_real(part, 1); /* the model's scale */
    put_integer(part, units[unit].flag);
    put_string(part, units[unit].name);
    put_integer(part, 1); /* line weights, and the widest */
    put_real(part, resolution);
    put_string(part, timestamp);
    put_real(part, resolution);
    put_real(part, largest_coordinate(fit));
    put_field(part, ""); /* author and organization */
    put_field(part, "");
    put_integer(part, 11); /* version 5.3 */
    put_integer(part, 0);  /* no drafting standard */
    put_string(part, timestamp);
    end_fields(part);
}

static void write_surface(section *part, const dmm_fit *fit, size_t patch, size_t degree)
{
    /* Not closed in u or v, polynomial, not periodic in u or v. */
    const size_t head[] = {SURFACE, degree, degree, degree, degree, 0, 0, 1, 0, 0};
    const size_t order = degree + 1;
    part->entry = 2 * patch + 1;
    for (size_t i = 0; i < DMM_COUNT_OF(head); i++) {
        put_integer(part, head[i]);
    }
    for (size_t i = 0; i < 4 * order; i++) {
        put_field(part, i / order % 2 ? "1." : "0."); /* the knots in u, then in v */
    }
    for (size_t i = 0; i < order * order; i++) {
        put_field(part, "1.");
    }
    size_t count = 0;
    const double *vertices = dmm_fit_vertices(fit, &count);
    const uint32_t *indices = dmm_fit_patch(fit, patch);
    for (size_t i = 0; i < 3 * order * order; i++) {
        put_real(part, vertices[3 * (size_t)indices[i / 3] + i % 3]);
    }
    for (size_t i = 0; i < 4; i++) {
        put_field(part, i % 2 ? "1." : "0."); /* the ranges of u and v */
    }
    end_fields(part);
}

/* An entry says where its parameters will lie, so those are laid out here without being written. */
static void write_directory(dmm_output *output, const dmm_fit *fit, size_t count, size_t degree)
{
    section rehearsal = {.letter = 'P'};
    for (size_t patch = 0; patch < count; patch++) {
        const size_t before = rehearsal.records;
        write_surface(&rehearsal, fit, patch, degree);
        dmm_output_printf(output, "%8d%8zu%8d%8d%8d%8d%8d%8d00000000D%7zu\n", SURFACE, before + 1,
                          0, 0, 0, 0, 0, 0, 2 * patch + 1);
        dmm_output_printf(output, "%8d%8d%8d%8zu%8d%16s%8s%8zuD%7zu\n", SURFACE, 0, 0,
                          rehearsal.records - before, 0, "", "PATCH", patch, 2 * patch + 2);
    }
}

void dmm_write_iges(dmm_output *output, const dmm_fit *fit, dmm_unit unit)
{
    dmm_fit_report report = {.struct_size = sizeof report};
    dmm_fit_describe(fit, &report);
    const size_t count = (size_t)report.around * report.along;
    dmm_output_printf(output, "%-72sS%7d\n", "Bezier patches fitted to a scan", 1);
    section global = {.output = output, .letter = 'G'};
    write_global(&global, fit, report.area, unit);
    write_directory(output, fit, count, report.degree);
    section parameters = {.output = output, .letter = 'P'};
    for (size_t patch = 0; patch < count; patch++) {
        write_surface(&parameters, fit, patch, report.degree);
    }
    dmm_output_printf(output, "S%7dG%7zuD%7zuP%7zu%40sT%7d\n", 1, global.records, 2 * count,
                      parameters.records, "", 1);
}
