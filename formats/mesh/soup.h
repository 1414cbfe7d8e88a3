/* Vertices and faces gathered in the file's order, in which a face may come before its vertices.
 * They become a mesh, or a cloud where there are no faces. */
#ifndef DMM_FORMATS_MESH_SOUP_H
#define DMM_FORMATS_MESH_SOUP_H

#include "formats/format.h"
#include "formats/io/text.h"
#include "formats/mesh/color.h"
#include "libdmm/base/dictionary.h"

typedef struct dmm_soup_face {
    uint32_t size;
    uint32_t material; /* of the soup's mesh, by the time the soup is delivered */
} dmm_soup_face;

/* colors and uvs may be shorter than positions and indices, until the soup is delivered. */
typedef struct dmm_soup {
    dmm_mesh *mesh; /* holds only materials and textures so far */
    dmm_cloud *cloud;
    bool wants_colors; /* false when the caller keeps only the shape */
    bool colors_in_bytes;
    double (*positions)[3];
    size_t vertex_count;
    double (*normals)[3]; /* for a cloud that has one a point */
    size_t normal_count;
    dmm_color *colors;
    size_t color_count;
    uint32_t *indices;
    size_t corner_count;
    float (*uvs)[2];
    size_t uv_count;
    dmm_soup_face *faces;
    size_t face_count;
    size_t open_corners; /* of the face that is not ended yet */
    dmm_dictionary welded;
    dmm_dictionary face_colors;
    struct {
        size_t positions;
        size_t normals;
        size_t colors;
        size_t indices;
        size_t uvs;
        size_t faces;
    } capacity;
} dmm_soup;

typedef dmm_status dmm_soup_fill_fn(dmm_context *ctx, dmm_input *input,
                                    const dmm_file_options *options, dmm_soup *soup);

/* The frame of a mesh reader: has `fill` gather a soup, and gives the result to the receiver. */
dmm_status dmm_soup_read(dmm_context *ctx, dmm_input *input, const dmm_file_options *options,
                         const dmm_receiver *receiver, dmm_soup_fill_fn *fill);

dmm_status dmm_soup_add_vertex(dmm_context *ctx, dmm_soup *soup, const double position[3]);
dmm_status dmm_soup_add_normal(dmm_context *ctx, dmm_soup *soup, const double normal[3]);
/* Colours the latest vertex. With a `full` of zero, channels run to 1 unless any shows otherwise.
 */
dmm_status dmm_soup_color_vertex(dmm_context *ctx, dmm_soup *soup, const double rgb[3],
                                 double full);
/* Moves the vertices so far into the cloud, to save memory when no face will come. */
dmm_status dmm_soup_flush_points(dmm_context *ctx, dmm_soup *soup);

/* uv may be NULL. */
dmm_status dmm_soup_add_corner(dmm_context *ctx, dmm_soup *soup, uint32_t vertex, const float *uv);
/* For formats without indices: equal positions share a vertex. */
dmm_status dmm_soup_add_corner_at(dmm_context *ctx, dmm_soup *soup, const double position[3]);
dmm_status dmm_soup_end_face(dmm_context *ctx, dmm_soup *soup, uint32_t material);
/* With one material a colour. The soup must have no other materials. */
dmm_status dmm_soup_end_colored_face(dmm_context *ctx, dmm_soup *soup, dmm_color color);

/* As dmm_span_double() and dmm_text_doubles(), but these also take the decimal comma that some
 * exporters write in some locales. */
bool dmm_soup_number(dmm_span *rest, double *value);
dmm_status dmm_soup_point(dmm_context *ctx, dmm_text *text, double position[3]);

/* A texture coordinate of any size, as a float. */
static inline float dmm_uv_coordinate(double value)
{
    return fabs(value) < 1e9 ? (float)value : 0;
}

#endif
