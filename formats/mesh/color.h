/* Colours as mesh files give them. Voxels are opaque, so alpha is not read. */
#ifndef DMM_FORMATS_MESH_COLOR_H
#define DMM_FORMATS_MESH_COLOR_H

#include <dmm/scene.h>
#include <math.h>

#define DMM_WHITE ((dmm_color){255, 255, 255, 255})

static inline uint8_t dmm_color_channel(double value, double full)
{
    const double scaled = value * (255 / full);
    return scaled > 0 ? (uint8_t)(scaled < 255 ? scaled + 0.5 : 255) : 0;
}

/* From three channels that run from 0 to `full`. */
static inline dmm_color dmm_color_from(const double rgb[3], double full)
{
    return (dmm_color){dmm_color_channel(rgb[0], full), dmm_color_channel(rgb[1], full),
                       dmm_color_channel(rgb[2], full), 255};
}

/* Whether channels that could run to 1 or to 255 show that it is 255. Exporters overshoot 1. */
static inline bool dmm_color_is_in_bytes(const double rgb[3])
{
    return rgb[0] >= 2 || rgb[1] >= 2 || rgb[2] >= 2;
}

static inline double dmm_srgb_from_linear(double value)
{
    return value <= 0.0031308 ? 12.92 * value : 1.055 * pow(value, 1 / 2.4) - 0.055;
}

static inline double dmm_linear_from_srgb(double value)
{
    return value <= 0.04045 ? value / 12.92 : pow((value + 0.055) / 1.055, 2.4);
}

#endif
