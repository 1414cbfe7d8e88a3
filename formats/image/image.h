/* A decoded picture. */
#ifndef DMM_FORMATS_IMAGE_IMAGE_H
#define DMM_FORMATS_IMAGE_IMAGE_H

#include <dmm/toolkit.h>

typedef enum dmm_image_kind {
    DMM_IMAGE_GREY8,   /* uint8_t; samples of 1, 2 or 4 bits keep their value */
    DMM_IMAGE_GREY16,  /* uint16_t, in the host's byte order */
    DMM_IMAGE_INDEXED, /* uint8_t, into the palette */
    DMM_IMAGE_RGBA     /* dmm_color */
} dmm_image_kind;

typedef struct dmm_image {
    uint32_t width;
    uint32_t height;
    dmm_image_kind kind;
    unsigned source_bits; /* of a sample in the file that was decoded */
    void *pixels;         /* rows from the top, unpadded; release with free() */
    unsigned palette_size;
    dmm_color palette[DMM_PALETTE_SIZE];
} dmm_image;

static inline size_t dmm_image_pixel_size(dmm_image_kind kind)
{
    if (kind == DMM_IMAGE_RGBA) {
        return sizeof(dmm_color);
    }
    return kind == DMM_IMAGE_GREY16 ? 2 : 1;
}

/* Shares the pixels. */
static inline dmm_image dmm_image_of_picture(const dmm_picture *picture)
{
    return (dmm_image){.width = picture->width,
                       .height = picture->height,
                       .kind = DMM_IMAGE_RGBA,
                       .pixels = picture->pixels};
}

#endif
