/* The charts of a report's page. Their classes are styled in page.c. */
#ifndef DMM_FORMATS_REPORT_CHARTS_H
#define DMM_FORMATS_REPORT_CHARTS_H

#include "formats/io/output.h"
#include "formats/report/report.h"

enum { DMM_REPRESENTATIONS = 7 };

typedef struct dmm_representation {
    const char *name;
    const char *style;
    uint64_t bytes;
} dmm_representation;

/* The .dmm comes last. */
void dmm_representations_of(const dmm_report_line *line,
                            dmm_representation list[DMM_REPRESENTATIONS]);

/* A bar for each representation, with its size and its ratio to the .dmm. */
void dmm_chart_sizes(dmm_output *page, const dmm_report_line *line);
/* One bar, divided among the layers of the .dmm, and a table of them. */
void dmm_chart_layers(dmm_output *page, const dmm_report_line *line);
/* What packed reliefs save over a bit grid, by size: the paper's curve and a dot for each model. */
void dmm_chart_break_even(dmm_output *page, const dmm_report *report);

#endif
