/* A relief row by row. Where the row above is calm, a whole span is expected to carry on from it;
 * the other entries are coded one by one. */
#include "libdmm/codec/compact/face.h"

#include "libdmm/codec/entropy/flags.h"
#include "libdmm/codec/entropy/span.h"

#include <string.h>

enum { SHORTEST_SPAN = 8 };

typedef struct face_row {
    const dmm_face_view *face;
    int row;
    int16_t *depth;
    const int16_t *low;
    const int16_t *high;
    /* Of the current span: each column's expected depth, and the columns whose bounds differ. */
    int16_t expected[DMM_TILE_SIDE];
    uint8_t undecided[DMM_TILE_SIDE];
} face_row;

/* The depth that an entry has if the row above carries on, or DMM_NO_DEPTH. */
static inline int expected_depth(const face_row *line, int x)
{
    const dmm_face_view *face = line->face;
    const int16_t *above = line->depth + x - face->stride;
    const int16_t *low_above = line->low + x - face->stride;
    const int low = line->low[x];
    const int north = above[0];
    if (low == line->high[x] ||
        (north == low_above[0] && above[-1] == low_above[-1] && above[1] == low_above[1])) {
        return low;
    }
    const bool flat = north == above[-1] && north == above[1];
    if (flat && north >= low && north <= line->high[x] &&
        (!dmm_is_finite(north) || dmm_face_is_open(face, line->row, x, north))) {
        return north;
    }
    return DMM_NO_DEPTH;
}

static bool same_depths(const int16_t *a, const int16_t *b, int count)
{
    return memcmp(a, b, (size_t)count * sizeof *a) == 0;
}

/* Of the `count` undecided entries from start to end, how many are as expected. */
static int code_matches(dmm_coder *coder, dmm_mixer *mixer, const face_row *line, int start,
                        int end, int count, int matched)
{
    const dmm_face_view *face = line->face;
    const ptrdiff_t up = -face->stride;
    const int length = end - start;
    const int first = line->expected[start];
    const int16_t *depth = line->depth + start;
    const int16_t *low = line->low + start;
    const int16_t *high = line->high + start;
    const uint32_t kind = DMM_FLAGS(first == *low, first == *high, !dmm_is_finite(first));
    const int16_t *opposite = face->opposite ? face->opposite + (depth - face->depth) : NULL;
    const int twin_row = face->rows - 1 - line->row;
    const int16_t *twin =
        twin_row + 1 < line->row ? face->depth + twin_row * face->stride + start : NULL;
    const uint32_t steady =
        DMM_FLAGS(same_depths(depth + up, depth + 2 * up, length),
                  same_depths(low, low + up, length), same_depths(high, high + up, length));
    const uint32_t twins =
        DMM_FLAGS(opposite != NULL, opposite && same_depths(opposite, opposite + up, length),
                  twin != NULL, twin && same_depths(twin, twin - up, length));
    const uint32_t stage = dmm_face_stage(face);
    const uint32_t contexts[DMM_SPAN_CONTEXTS] = {kind << 3 | stage, kind << 3 | steady, twins,
                                                  (uint32_t)start << 3 | stage};
    return dmm_code_span(coder, mixer, DMM_ASK_SPAN, contexts, count, matched);
}

/* Codes the span at x, if there is one, and returns the column after the entries that matched.
 * Sets *refused where one did not. */
static int code_span_at(dmm_coder *coder, dmm_mixer *mixer, face_row *line, int x, int *refused)
{
    uint8_t *undecided = line->undecided;
    int count = 0;
    int end = x;
    for (; end < line->face->columns; end++) {
        const int expected = expected_depth(line, end);
        if (expected == DMM_NO_DEPTH) {
            break;
        }
        line->expected[end] = (int16_t)expected;
        undecided[count] = (uint8_t)end;
        count += line->low[end] != line->high[end];
    }
    if (count < SHORTEST_SPAN) {
        return x;
    }
    int matched = 0;
    while (dmm_encoding(coder) && matched < count &&
           line->depth[undecided[matched]] == line->expected[undecided[matched]]) {
        matched++;
    }
    matched = code_matches(coder, mixer, line, x, end, count, matched);
    if (matched < count) {
        end = undecided[matched];
        *refused = line->expected[end];
    }
    memcpy(line->depth + x, line->expected + x, (size_t)(end - x) * sizeof *line->depth);
    return end;
}

static void code_row(dmm_coder *coder, dmm_mixer *mixer, face_row *line)
{
    const dmm_face_view *face = line->face;
    int16_t *depth = line->depth;
    for (int x = 0; x < face->columns;) {
        if (line->low[x] == line->high[x]) {
            depth[x] = line->low[x];
            x++;
            continue;
        }
        int refused = DMM_NO_DEPTH;
        const int west = depth[x - 1];
        if (x > 0 && (west == depth[x - 1 - face->stride] || west == line->low[x - 1])) {
            const int start = x;
            x = code_span_at(coder, mixer, line, x, &refused);
            if (x > start && refused == DMM_NO_DEPTH) {
                continue;
            }
        }
        depth[x] = (int16_t)dmm_code_depth(coder, mixer, face, line->row, x, refused);
        x++;
    }
}

void dmm_code_face(dmm_coder *coder, dmm_mixer *mixer, const dmm_face_view *face)
{
    face_row line = {.face = face};
    for (; line.row < face->rows && !coder->damaged; line.row++) {
        const ptrdiff_t start = line.row * face->stride;
        line.depth = face->depth + start;
        line.low = face->low + start;
        line.high = face->high + start;
        code_row(coder, mixer, &line);
    }
}
