/* The inside of a size report. */
#ifndef DMM_FORMATS_REPORT_REPORT_H
#define DMM_FORMATS_REPORT_REPORT_H

#include "libdmm/base/buffer.h"

#include <dmm/findings.h>

enum { DMM_THUMBNAIL_SIDE = 256, DMM_MOST_THUMBNAILS = 400 };

/* A row with the sizes that it points to. */
typedef struct dmm_report_line {
    dmm_report_row row;
    dmm_size_figures sizes;
} dmm_report_line;

typedef struct dmm_report_file {
    char *path;
    size_t first_line;
    dmm_report_line total;
    dmm_buffer thumbnail; /* a PNG, or empty */
} dmm_report_file;

struct dmm_report {
    bool thumbnails;
    dmm_report_line total;
    dmm_report_line *lines;
    size_t line_capacity;
    dmm_report_file *files;
    size_t file_count;
    size_t file_capacity;
};

#endif
