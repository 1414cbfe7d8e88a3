/* DMM_FORMAT(dmm_format_x), a line a format. */
DMM_FORMAT(dmm_format_relief_json)
DMM_FORMAT(dmm_format_relief_png)
DMM_FORMAT(dmm_format_stencil_png)
