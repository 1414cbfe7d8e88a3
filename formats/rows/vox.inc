/* DMM_FORMAT(dmm_format_x), a line a format. */
DMM_FORMAT(dmm_format_vox)
