/* A glyph is a list of strokes, separated by spaces. A stroke is a list of points, each two
 * hexadecimal digits: x, then y upwards. '^' marks the control point of a quadratic curve.
 * Descenders reach 0, the baseline is 3, small letters reach a, and digits d. */
#include "libdmm/model/picture/font.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

enum {
    BASELINE = 3,
    DIGIT_HEIGHT = 10,
    CURVE_PIECES = 5,
    MAX_SEGMENTS = 64,
    MAX_TEXT = 128,
};

static const float LETTER_GAP = 2.6F;
static const float SPACE_WIDTH = 2.4F;

static const char *const GLYPHS[128] = {
    ['0'] = "33^0308^0d3d^6d68^6333",
    ['1'] = "1b3d33 0363",
    ['2'] = "0b^1d3d^6d6a^68350363",
    ['3'] = "0c^1d3d^6d6b^6828^6865^6333^1304",
    ['4'] = "535d0666",
    ['5'] = "6d1d08^2939^6966^6333^1304",
    ['6'] = "5d^0d06^0333^6366^6939^1907",
    ['7'] = "0d6d23",
    ['8'] = "38^080b^0d3d^6d6b^6838^0805^0333^6365^6838",
    ['9'] = "13^636a^6d3d^0d0a^0737^5769",
    ['M'] = "030d458d83",
    ['a'] = "19^2a3a^6a6763 67^0705^0323^5365",
    ['b'] = "0d03 08^1a3a^6a67^6333^1305",
    ['c'] = "59^4a3a^0a07^0333^4354",
    ['d'] = "6d63 68^5a3a^0a07^0333^5365",
    ['e'] = "0767^6a3a^0a07^0333^5364",
    ['f'] = "4d^1d1a13 0a4a",
    ['g'] = "6a63^6030^2011 68^5a3a^0a07^0434^5466",
    ['h'] = "0d03 08^1a3a^6a6763",
    ['i'] = "0a03 0d0d",
    ['j'] = "2a22^2000 2d2d",
    ['k'] = "0d03 5a05 2753",
    ['l'] = "0d05^0323",
    ['m'] = "0a03 08^1a2a^4a4843 48^5a6a^8a8883",
    ['n'] = "0a03 08^1a3a^6a6763",
    ['o'] = "33^0307^0a3a^6a67^6333",
    ['p'] = "0a00 08^1a3a^6a67^6333^1305",
    ['q'] = "6a60 68^5a3a^0a07^0333^5365",
    ['r'] = "0a03 07^1a4a",
    ['s'] = "59^4a3a^0a08^0727^5655^5323^1304",
    ['t'] = "1c15^1343 0a4a",
    ['u'] = "0a06^0333^5365 6a63",
    ['v'] = "0a336a",
    ['w'] = "0a234a638a",
    ['x'] = "0a63 036a",
    ['y'] = "0a33 6a21^2000",
    ['z'] = "0a5a0353",
    ['+'] = "0767 343a",
    ['-'] = "0757",
    [','] = "1401",
    ['.'] = "0303",
    [':'] = "0303 0909",
    ['*'] = "0459 0954",
    ['~'] = "57^3a2a^0a07^0424^3457^7a8a^aaa7^a484^7457",
};

typedef struct point {
    float x;
    float y;
} point;

typedef struct outline {
    point segments[MAX_SEGMENTS][2];
    int count;
    float width;
} outline;

static float digit_value(char digit)
{
    return (float)(digit <= '9' ? digit - '0' : digit - 'a' + 10);
}

static point take_point(const char **path)
{
    const point taken = {digit_value((*path)[0]), digit_value((*path)[1]) - BASELINE};
    *path += 2;
    return taken;
}

static point between(point a, point b, float share)
{
    return (point){a.x + (b.x - a.x) * share, a.y + (b.y - a.y) * share};
}

static void draw_to(outline *glyph, point *pen, point to)
{
    if (glyph->count < MAX_SEGMENTS) {
        glyph->segments[glyph->count][0] = *pen;
        glyph->segments[glyph->count++][1] = to;
    }
    glyph->width = fmaxf(glyph->width, fmaxf(pen->x, to.x));
    *pen = to;
}

static void trace(char letter, outline *glyph)
{
    const char *path = GLYPHS[(unsigned char)letter % DMM_COUNT_OF(GLYPHS)];
    glyph->count = 0;
    glyph->width = path == NULL ? SPACE_WIDTH : 0;
    if (path == NULL) {
        return;
    }
    point pen = take_point(&path);
    while (*path != '\0') {
        if (*path == ' ') {
            path++;
            pen = take_point(&path);
        } else if (*path == '^') {
            path++;
            const point start = pen;
            const point control = take_point(&path);
            const point end = take_point(&path);
            for (int piece = 1; piece <= CURVE_PIECES; piece++) {
                const float t = (float)piece / CURVE_PIECES;
                draw_to(glyph, &pen,
                        between(between(start, control, t), between(control, end, t), t));
            }
        } else {
            draw_to(glyph, &pen, take_point(&path));
        }
    }
}

static float distance_to(const outline *glyph, point from)
{
    float nearest = INFINITY;
    for (int i = 0; i < glyph->count; i++) {
        const point a = glyph->segments[i][0];
        const point b = glyph->segments[i][1];
        const float length = (b.x - a.x) * (b.x - a.x) + (b.y - a.y) * (b.y - a.y);
        const float along = (from.x - a.x) * (b.x - a.x) + (from.y - a.y) * (b.y - a.y);
        const float share = along <= 0 ? 0 : DMM_MIN(along / length, 1);
        const point foot = between(a, b, share);
        const float squared =
            (from.x - foot.x) * (from.x - foot.x) + (from.y - foot.y) * (from.y - foot.y);
        nearest = DMM_MIN(nearest, squared);
    }
    return sqrtf(nearest);
}

/* The origin lies on a pixel's centre, which keeps stems and the baseline crisp. */
static void paint(dmm_picture *picture, int x, int baseline, dmm_pen pen, const outline *glyph)
{
    const float unit = pen.height / DIGIT_HEIGHT;
    const float radius = fmaxf(unit * (pen.bold ? 0.8F : 0.6F), 0.55F);
    const int margin = (int)radius + 1;
    for (int up = -(int)(BASELINE * unit) - margin; up <= (int)pen.height + margin; up++) {
        for (int right = -margin; right <= (int)(glyph->width * unit) + margin; right++) {
            const point at = {(float)right / unit, (float)up / unit};
            const float opacity = radius + 0.5F - distance_to(glyph, at) * unit;
            if (opacity > 0) {
                dmm_picture_blend(picture, x + right, baseline - up, pen.color, fminf(opacity, 1));
            }
        }
    }
}

/* With no picture it only measures. */
static int set_text(dmm_picture *picture, int x, int baseline, dmm_pen pen, const char *text)
{
    const float unit = pen.height / DIGIT_HEIGHT;
    int width = 0;
    for (const char *letter = text; *letter != '\0'; letter++) {
        outline glyph;
        trace(*letter, &glyph);
        if (picture != NULL) {
            paint(picture, x + width, baseline, pen, &glyph);
        }
        width += (int)lroundf((glyph.width + (letter[1] != '\0' ? LETTER_GAP : 0)) * unit);
    }
    return width;
}

int dmm_picture_text(dmm_picture *picture, int x, int baseline, dmm_pen pen, const char *format,
                     ...)
{
    char text[MAX_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    if (pen.align != DMM_ALIGN_LEFT) {
        x -= set_text(NULL, 0, 0, pen, text) / (pen.align == DMM_ALIGN_CENTER ? 2 : 1);
    }
    return set_text(picture, x, baseline, pen, text);
}
