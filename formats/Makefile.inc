lib_LTLIBRARIES += libdmm-formats.la
libdmm_formats_la_SOURCES =
libdmm_formats_la_LIBADD = libformats.la libbase.la libdmm.la $(FORMATS_LIBS) $(CORE_LIBS) -lm
libdmm_formats_la_LDFLAGS = $(LIBRARY_FLAGS)
pkgconfig_DATA += formats/libdmm-formats.pc

include_HEADERS += formats/include/dmm-formats.h
pkginclude_HEADERS += formats/include/dmm/findings.h formats/include/dmm/patches.h

noinst_LTLIBRARIES += libformats.la
libformats_la_SOURCES = \
	formats/rows.inc \
	formats/adapt.c formats/adapt.h \
	formats/buildings.c formats/buildings.h \
	formats/format.h \
	formats/load.c \
	formats/native.c \
	formats/read.c formats/read.h \
	formats/save.c \
	formats/select.c formats/select.h \
	formats/stream.c formats/stream.h \
	formats/table.c formats/table.h \
	formats/verify.c formats/verify.h \
	formats/city/city.c formats/city/city.h \
	formats/city/citygml.c \
	formats/city/cityjson.c \
	formats/city/cityjson_objects.c formats/city/cityjson_objects.h \
	formats/city/geographic.c formats/city/geographic.h \
	formats/city/gml_building.c formats/city/gml_building.h \
	formats/city/gml_elements.c formats/city/gml_elements.h \
	formats/city/skim.c formats/city/skim.h \
	formats/cloud/cells.c formats/cloud/cells.h \
	formats/cloud/export.c formats/cloud/export.h \
	formats/cloud/grid_mark.c formats/cloud/grid_mark.h \
	formats/cloud/las.c \
	formats/cloud/lzf.c formats/cloud/lzf.h \
	formats/cloud/pcd.c \
	formats/cloud/pcd_header.c formats/cloud/pcd_header.h \
	formats/cloud/point_table.c formats/cloud/point_table.h \
	formats/cloud/reader.c formats/cloud/reader.h \
	formats/cloud/roles.c formats/cloud/roles.h \
	formats/cloud/xyz.c \
	formats/compare/chunks.c \
	formats/compare/compare.h \
	formats/compare/scenes.c \
	formats/compare/voxels.c \
	formats/grid/array.c formats/grid/array.h \
	formats/grid/binvox.c \
	formats/grid/binvox_header.c formats/grid/binvox_header.h \
	formats/grid/dense.h \
	formats/grid/dense_read.c \
	formats/grid/dense_write.c \
	formats/grid/expand.c formats/grid/expand.h \
	formats/grid/frame.c formats/grid/frame.h \
	formats/grid/header_lines.c formats/grid/header_lines.h \
	formats/grid/labels.c formats/grid/labels.h \
	formats/grid/nifti.c formats/grid/nifti.h \
	formats/grid/nifti_header.c formats/grid/nifti_header.h \
	formats/grid/npy.c \
	formats/grid/npy_header.c formats/grid/npy_header.h \
	formats/grid/nrrd.c \
	formats/grid/nrrd_attribute.c formats/grid/nrrd_attribute.h \
	formats/grid/nrrd_data.c formats/grid/nrrd_data.h \
	formats/grid/nrrd_header.c formats/grid/nrrd_header.h \
	formats/grid/nrrd_segments.c formats/grid/nrrd_segments.h \
	formats/grid/png_slices.c formats/grid/png_slices.h \
	formats/grid/png_stack.c \
	formats/grid/raw.c formats/grid/raw.h \
	formats/grid/raw_name.c formats/grid/raw_name.h \
	formats/grid/rows.c formats/grid/rows.h \
	formats/grid/slice_names.c formats/grid/slice_names.h \
	formats/image/image.h \
	formats/image/jpeg.c formats/image/jpeg.h \
	formats/image/png.c formats/image/png.h \
	formats/io/compression.c formats/io/compression.h \
	formats/io/draft.c formats/io/draft.h \
	formats/io/input.c formats/io/input.h \
	formats/io/json.c formats/io/json.h \
	formats/io/number.c formats/io/number.h \
	formats/io/origin.c formats/io/origin.h \
	formats/io/output.c formats/io/output.h \
	formats/io/path.c formats/io/path.h \
	formats/io/series.c formats/io/series.h \
	formats/io/sink.c formats/io/sink.h \
	formats/io/span.c \
	formats/io/text.c formats/io/text.h \
	formats/mesh/color.h \
	formats/mesh/export.c formats/mesh/export.h \
	formats/mesh/glb_write.c \
	formats/mesh/gltf.c formats/mesh/gltf.h \
	formats/mesh/gltf_data.c \
	formats/mesh/gltf_material.c \
	formats/mesh/gltf_mesh.c \
	formats/mesh/gltf_scene.c \
	formats/mesh/mtl.c formats/mesh/mtl.h \
	formats/mesh/obj.c \
	formats/mesh/obj_write.c \
	formats/mesh/off.c \
	formats/mesh/off_write.c \
	formats/mesh/ply.c \
	formats/mesh/ply_header.c formats/mesh/ply_header.h \
	formats/mesh/ply_write.c \
	formats/mesh/soup.c formats/mesh/soup.h \
	formats/mesh/stl.c \
	formats/mesh/stl_write.c \
	formats/mesh/texture.c formats/mesh/texture.h \
	formats/mesh/writers.h \
	formats/patches/iges.c \
	formats/patches/patch_json.c \
	formats/patches/patches.h \
	formats/patches/save_fit.c \
	formats/relief/exchange.c formats/relief/exchange.h \
	formats/relief/images.c \
	formats/relief/json.c \
	formats/report/charts.c formats/report/charts.h \
	formats/report/check.c \
	formats/report/html.c formats/report/html.h \
	formats/report/page.c formats/report/page.h \
	formats/report/report.c formats/report/report.h \
	formats/report/save.c \
	formats/report/source.c formats/report/source.h \
	formats/vox/indices.c \
	formats/vox/order.c \
	formats/vox/plan.c \
	formats/vox/read.c \
	formats/vox/slab6.c \
	formats/vox/teardown.c \
	formats/vox/tiles.c \
	formats/vox/vox.c formats/vox/vox.h \
	formats/vox/write.c \
	formats/vox/xyzi.c
