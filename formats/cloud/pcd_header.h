/* The header of a Point Cloud Library file. */
#ifndef DMM_FORMATS_CLOUD_PCD_HEADER_H
#define DMM_FORMATS_CLOUD_PCD_HEADER_H

#include "formats/cloud/roles.h"

enum { DMM_PCD_MAX_FIELDS = 256 };

typedef enum dmm_pcd_data { DMM_PCD_ASCII, DMM_PCD_BINARY, DMM_PCD_COMPRESSED } dmm_pcd_data;

typedef struct dmm_pcd_field {
    dmm_role role;
    char type; /* 'f', 'i' or 'u' */
    uint32_t size;
    uint32_t count;
    uint64_t offset; /* in a record */
} dmm_pcd_field;

typedef struct dmm_pcd {
    dmm_pcd_field fields[DMM_PCD_MAX_FIELDS];
    size_t field_count;
    bool has[DMM_ROLES];
    uint64_t record_size;
    uint64_t points;
    dmm_pcd_data data;
} dmm_pcd;

bool dmm_pcd_recognizes(const dmm_input_head *head);
/* Reads up to the DATA line. The header then has x, y and z. */
dmm_status dmm_pcd_read_header(dmm_context *ctx, dmm_text *text, dmm_pcd *header);

#endif
