/* The sheet of reliefs: a block for each model, with a title, a legend and two rows of three
 * panels, the minus faces above the plus faces. */
#include "libdmm/base/memory.h"
#include "libdmm/model/integrity.h"
#include "libdmm/model/picture/font.h"
#include "libdmm/model/picture/panel.h"
#include "libdmm/model/picture/views.h"

#include <inttypes.h>
#include <math.h>

enum {
    MOST_MODELS = 64,
    USUAL_SIDE = 440, /* of a panel; it shrinks as models are added */
    SMALLEST_SIDE = 200,
    LARGEST_CELL = 56,
    MARGIN = 28,
    TITLE_HEIGHT = 72,
    CAPTION_HEIGHT = 32,
    ROW_LABEL_WIDTH = 44,
    COLUMN_LABEL_HEIGHT = 34,
    NARROWEST_COLUMN = 200,
    SWATCH = 12,
    RAMP_WIDTH = 110,
};

/* Where a model's panels go, from the block's corner. */
typedef struct block {
    size_t model;
    int lengths[3]; /* of the box's sides, in pixels */
    int width;
    int height;
} block;

typedef struct marker {
    dmm_relief_view views[DMM_FACES];
    uint8_t *marks[DMM_FACES];
    uint64_t violations;
} marker;

static const char AXIS_NAMES[] = "xyz";

static int column_width(const block *of, int axis)
{
    return DMM_MAX(ROW_LABEL_WIDTH + of->lengths[dmm_column_axis(axis)] + MARGIN / 2,
                   NARROWEST_COLUMN);
}

static int row_height(const block *of)
{
    return CAPTION_HEIGHT + DMM_MAX(of->lengths[1], of->lengths[2]) + COLUMN_LABEL_HEIGHT;
}

/* A cell is a whole number of pixels where it has any, so that all cells look alike. */
static block plan_block(const uint32_t size[3], size_t model, uint32_t side)
{
    const uint32_t longest = DMM_MAX(DMM_MAX(size[0], size[1]), DMM_MAX(size[2], 1));
    const double cell =
        longest <= side ? DMM_MIN(side / longest, LARGEST_CELL) : (double)side / longest;
    block planned = {.model = model, .width = 2 * MARGIN};
    for (int axis = 0; axis < 3; axis++) {
        planned.lengths[axis] = (int)fmax(round(size[axis] * cell), 1);
    }
    for (int axis = 0; axis < 3; axis++) {
        planned.width += column_width(&planned, axis);
    }
    planned.height = MARGIN + TITLE_HEIGHT + 2 * row_height(&planned) + MARGIN / 2;
    return planned;
}

static void mark_entry(const marker *job, const dmm_entry *entry, dmm_mark mark)
{
    uint8_t *at = &job->marks[entry->face]
                             [(size_t)entry->row * job->views[entry->face].columns + entry->column];
    *at = DMM_MAX(*at, (uint8_t)mark);
}

static void mark_violation(void *user, const dmm_violation *violation)
{
    marker *job = user;
    mark_entry(job, &violation->witness, DMM_MARK_WITNESS);
    mark_entry(job, &violation->carver, DMM_MARK_CARVER);
    job->violations++;
}

static int draw_swatch(dmm_picture *picture, int x, int baseline, dmm_color color,
                       const char *label)
{
    const dmm_pen pen = {.height = 10, .color = DMM_FAINT_INK};
    dmm_picture_fill(picture, (dmm_rectangle){x, baseline - SWATCH + 2, SWATCH, SWATCH},
                     dmm_color_between(color, DMM_INK, 0.3F));
    dmm_picture_fill(picture, (dmm_rectangle){x + 1, baseline - SWATCH + 3, SWATCH - 2, SWATCH - 2},
                     color);
    x += SWATCH + 7;
    return x + dmm_picture_text(picture, x, baseline, pen, "%s", label) + 22;
}

static void draw_legend(dmm_picture *picture, int x, int baseline, bool has_violations)
{
    const dmm_pen pen = {.height = 10, .color = DMM_FAINT_INK};
    x += dmm_picture_text(picture, x, baseline, pen, "near") + 8;
    for (int i = 0; i < RAMP_WIDTH; i++, x++) {
        dmm_picture_fill(picture, (dmm_rectangle){x, baseline - SWATCH + 2, 1, SWATCH},
                         dmm_depth_color((float)i / (RAMP_WIDTH - 1)));
    }
    x += dmm_picture_text(picture, x + 8, baseline, pen, "far") + 30;
    x = draw_swatch(picture, x, baseline, DMM_NO_HIT, "~ no voxel");
    if (has_violations) {
        x = draw_swatch(picture, x, baseline, DMM_ALARM, "names a carved voxel");
        draw_swatch(picture, x, baseline, DMM_CARVER, "carves it");
    }
}

static void draw_title(dmm_picture *picture, int x, int top, size_t model, const marker *job)
{
    dmm_pen pen = {.height = 16, .color = DMM_INK, .bold = true};
    const int baseline = top + (int)pen.height;
    draw_legend(picture, x, baseline + 32, job->violations > 0);
    x += dmm_picture_text(picture, x, baseline, pen, "model %zu", model) + 24;
    pen.bold = false;
    x += dmm_picture_text(picture, x, baseline, pen, "%u * %u * %u", job->views[0].length,
                          job->views[1].length, job->views[2].length) +
         24;
    if (job->violations == 0) {
        pen.color = (dmm_color){24, 128, 84, 255};
        dmm_picture_text(picture, x, baseline, pen, "valid");
    } else {
        pen.color = DMM_ALARM;
        dmm_picture_text(picture, x, baseline, pen, "%" PRIu64 " violation%s", job->violations,
                         job->violations == 1 ? "" : "s");
    }
}

/* The first and last index of each side, and its axis between them, as far as there is room. */
static void draw_axes(dmm_picture *picture, const dmm_panel *panel)
{
    const dmm_relief_view *view = panel->view;
    const dmm_rectangle area = panel->area;
    const int bottom = area.top + area.height;
    dmm_pen pen = {.height = 10, .color = DMM_FAINT_INK, .align = DMM_ALIGN_RIGHT};
    dmm_picture_text(picture, area.left - 8, bottom - area.height / 2 + 3, pen, "%c",
                     AXIS_NAMES[view->row_axis]);
    if (view->rows > 1 && area.height >= 48) {
        dmm_picture_text(picture, area.left - 8, bottom - 2, pen, "0");
        dmm_picture_text(picture, area.left - 8, area.top + 11, pen, "%u", view->rows - 1);
    }
    if (view->columns > 1 && area.width >= 72) {
        dmm_picture_text(picture, area.left + area.width - 2, bottom + 18, pen, "%u",
                         view->columns - 1);
        dmm_picture_text(picture, area.left + 8, bottom + 18, pen, "0");
    }
    pen.align = DMM_ALIGN_CENTER;
    dmm_picture_text(picture, area.left + area.width / 2, bottom + 18, pen, "%c",
                     AXIS_NAMES[view->column_axis]);
}

static void draw_panels(dmm_picture *picture, int left, int top, const block *planned,
                        const marker *job)
{
    int x = left + ROW_LABEL_WIDTH;
    for (int axis = 0; axis < 3; x += column_width(planned, axis++)) {
        for (int face = axis; face < DMM_FACES; face += 3) {
            const dmm_relief_view *view = &job->views[face];
            const int y = top + face / 3 * row_height(planned) + CAPTION_HEIGHT;
            const dmm_panel panel = {
                view,
                job->violations > 0 ? job->marks[face] : NULL,
                {x, y, planned->lengths[view->column_axis], planned->lengths[view->row_axis]}};
            dmm_pen pen = {.height = 13, .color = DMM_INK, .bold = true};
            const int width = dmm_picture_text(picture, x, y - 12, pen, "M%d", face);
            pen.bold = false;
            dmm_picture_text(picture, x + width + 12, y - 12, pen, "from %s",
                             dmm_face_name((dmm_face)face));
            dmm_panel_draw(picture, &panel);
            draw_axes(picture, &panel);
        }
    }
}

static dmm_status draw_block(dmm_context *ctx, dmm_picture *picture, int left, int top,
                             const block *planned, const dmm_reliefs *reliefs)
{
    marker job = {.marks = {dmm_alloc_zeroed(ctx, dmm_relief_entries(reliefs->size), 1)}};
    if (job.marks[0] == NULL) {
        return dmm_failure(ctx);
    }
    dmm_relief_views(reliefs, job.views);
    for (int face = 1; face < DMM_FACES; face++) {
        const dmm_relief_view *before = &job.views[face - 1];
        job.marks[face] = job.marks[face - 1] + (size_t)before->rows * before->columns;
    }
    dmm_reliefs_walk_violations(reliefs, mark_violation, &job);
    draw_title(picture, left + MARGIN, top + MARGIN, planned->model, &job);
    draw_panels(picture, left + MARGIN, top + MARGIN + TITLE_HEIGHT, planned, &job);
    free(job.marks[0]);
    return DMM_OK;
}

static dmm_status draw_model(dmm_context *ctx, dmm_picture *picture, int left, int top,
                             const block *planned, const dmm_model *model)
{
    if (dmm_model_reliefs(model) != NULL) {
        return draw_block(ctx, picture, left, top, planned, dmm_model_reliefs(model));
    }
    dmm_reliefs *reliefs = NULL;
    DMM_TRY(dmm_reliefs_from_grid(ctx, dmm_model_grid(model), &reliefs));
    const dmm_status status = draw_block(ctx, picture, left, top, planned, reliefs);
    dmm_reliefs_free(reliefs);
    return status;
}

static void draw_dividers(dmm_picture *picture, int block_width, const int *row_tops)
{
    const int width = (int)picture->width;
    const int height = (int)picture->height;
    for (int x = block_width; x < width; x += block_width) {
        dmm_picture_fill(picture, (dmm_rectangle){x, 0, 1, height}, DMM_RULE);
    }
    for (const int *top = row_tops + 1; *top < height; top++) {
        dmm_picture_fill(picture, (dmm_rectangle){0, *top, width, 1}, DMM_RULE);
    }
}

dmm_status dmm_render_sheet(dmm_context *ctx, const dmm_scene *scene,
                            const dmm_render_options *options, dmm_picture *picture)
{
    const size_t count = DMM_MIN(dmm_scene_model_count(scene), MOST_MODELS);
    if (count == 0) {
        return DMM_FAIL(ctx, DMM_ERROR_ARGUMENT, "the scene has no model whose reliefs to draw");
    }
    if (count < dmm_scene_model_count(scene)) {
        dmm_note(ctx, "the sheet shows the first %d of %zu models; --model draws any other",
                 MOST_MODELS, dmm_scene_model_count(scene));
    }
    const size_t across = (size_t)lround(sqrt((double)count));
    const uint32_t side =
        options->side > 0 ? options->side : DMM_MAX(USUAL_SIDE / (uint32_t)across, SMALLEST_SIDE);
    block blocks[MOST_MODELS];
    int width = 0;
    int row_tops[MOST_MODELS + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        blocks[i] =
            plan_block(dmm_model_size(dmm_scene_model(scene, i)), options->first_model + i, side);
        width = DMM_MAX(width, blocks[i].width);
        const size_t row = i / across;
        row_tops[row + 1] = DMM_MAX(row_tops[row + 1], row_tops[row] + blocks[i].height);
    }
    DMM_TRY(dmm_picture_new(ctx, (uint32_t)width * (uint32_t)across,
                            (uint32_t)row_tops[(count - 1) / across + 1], picture));
    for (size_t i = 0; i < count; i++) {
        DMM_TRY(draw_model(ctx, picture, width * (int)(i % across), row_tops[i / across],
                           &blocks[i], dmm_scene_model(scene, i)));
    }
    draw_dividers(picture, width, row_tops);
    return DMM_OK;
}
