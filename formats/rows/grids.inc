/* DMM_FORMAT(dmm_format_x), a line a format. */
DMM_FORMAT(dmm_format_binvox)
DMM_FORMAT(dmm_format_nifti)
DMM_FORMAT(dmm_format_npy)
DMM_FORMAT(dmm_format_nrrd)
DMM_FORMAT(dmm_format_png_stack)
DMM_FORMAT(dmm_format_raw)
