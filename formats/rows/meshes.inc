DMM_FORMAT(dmm_format_obj)
DMM_FORMAT(dmm_format_stl)
DMM_FORMAT(dmm_format_ply)
DMM_FORMAT(dmm_format_off)
