/* The toolkit's work on files: checks, size reports, pictures and covers. Include <dmm-formats.h>.
 * Each call that saves takes only `overwrite` from its options, which may be NULL. */
#ifndef DMM_FINDINGS_H
#define DMM_FINDINGS_H

#include <dmm.h>

struct dmm_file_options;

typedef void dmm_checked_fn(void *user, size_t model, const dmm_pair_check checks[DMM_PAIRS]);

/* Reads any file, verifying all that its format allows, and runs the pair checks on each model.
 * Damage is a failure; violations are not. A large packed model is checked without its voxels. */
DMM_API dmm_status dmm_check_file(dmm_context *ctx, const char *path,
                                  const struct dmm_file_options *options, dmm_checked_fn *take,
                                  void *user);

/* As a PNG. */
DMM_API dmm_status dmm_save_picture(dmm_context *ctx, const char *path,
                                    const struct dmm_file_options *options,
                                    const dmm_picture *picture);
/* The covers of the flattened scene at a new size, as a float32 .npy indexed [x][y][z]. */
DMM_API dmm_status dmm_save_covers(dmm_context *ctx, const char *path,
                                   const struct dmm_file_options *options, const dmm_scene *scene,
                                   const dmm_resample_options *resampling);

#define DMM_REPORT_LAYERS 5

/* The sizes of the models of many files. */
typedef struct dmm_report dmm_report;

/* The report owns its rows. Later versions may add fields at the end. */
typedef struct dmm_report_row {
    const char *file;
    size_t model;
    const dmm_size_figures *sizes;
    /* Bytes of the file itself where it is a .dmm, and else of its conversion to one. A file's
     * index and attributes are shared out evenly, so that its rows add up to it. */
    uint64_t dmm;
    uint64_t layers[DMM_REPORT_LAYERS]; /* by dmm_layer */
} dmm_report_row;

/* Thumbnails take time, and only the page shows them. */
DMM_API dmm_status dmm_report_new(dmm_context *ctx, bool thumbnails, dmm_report **report);
DMM_API void dmm_report_free(dmm_report *report);
/* Adds a row for each model. After a failure the report is as it was. */
DMM_API dmm_status dmm_report_add_file(dmm_context *ctx, dmm_report *report, const char *path,
                                       const struct dmm_file_options *options);
/* NULL past the last row. Rows are valid until the next file is added. */
DMM_API const dmm_report_row *dmm_report_at(const dmm_report *report, size_t index);
/* The sums of all rows. Its file is NULL, its model the number of rows, and its box empty. */
DMM_API const dmm_report_row *dmm_report_total(const dmm_report *report);
/* As one HTML page that needs no other file and no script. */
DMM_API dmm_status dmm_save_report(dmm_context *ctx, const char *path,
                                   const struct dmm_file_options *options,
                                   const dmm_report *report);

#endif
