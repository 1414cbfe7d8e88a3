/* A size report as one HTML page. */
#ifndef DMM_FORMATS_REPORT_PAGE_H
#define DMM_FORMATS_REPORT_PAGE_H

#include "formats/io/output.h"

#include <dmm/findings.h>

void dmm_page_write(dmm_output *page, const dmm_report *report);

#endif
