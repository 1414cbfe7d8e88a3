lib_LTLIBRARIES += libdmm.la
libdmm_la_SOURCES =
libdmm_la_LIBADD = libcore.la libbase.la $(CORE_LIBS) -lm
libdmm_la_LDFLAGS = $(LIBRARY_FLAGS)
pkgconfig_DATA += libdmm/libdmm.pc

include_HEADERS += libdmm/include/dmm.h
pkginclude_HEADERS += \
	libdmm/include/dmm/cloud.h \
	libdmm/include/dmm/codec.h \
	libdmm/include/dmm/context.h \
	libdmm/include/dmm/fit.h \
	libdmm/include/dmm/grid.h \
	libdmm/include/dmm/layout.h \
	libdmm/include/dmm/mesh.h \
	libdmm/include/dmm/reliefs.h \
	libdmm/include/dmm/scene.h \
	libdmm/include/dmm/solid.h \
	libdmm/include/dmm/toolkit.h

noinst_LTLIBRARIES += libbase.la libcore.la

# Both libraries carry a hidden copy of these.
libbase_la_SOURCES = \
	libdmm/base/bits.h \
	libdmm/base/buffer.c libdmm/base/buffer.h \
	libdmm/base/context.c libdmm/base/context.h \
	libdmm/base/cursor.c libdmm/base/cursor.h \
	libdmm/base/dictionary.c libdmm/base/dictionary.h \
	libdmm/base/memory.c libdmm/base/memory.h \
	libdmm/base/parallel.c libdmm/base/parallel.h \
	libdmm/base/random.h

libcore_la_SOURCES = \
	libdmm/base/api.c \
	libdmm/base/kernels.c libdmm/base/kernels.h \
	libdmm/base/kernels_avx2.c \
	libdmm/codec/container.c libdmm/codec/container.h \
	libdmm/codec/decode.c \
	libdmm/codec/encode.c \
	libdmm/codec/index.c libdmm/codec/index.h \
	libdmm/codec/index_coding.c \
	libdmm/codec/packed.c libdmm/codec/packed.h \
	libdmm/codec/packed_voxels.c libdmm/codec/packed_voxels.h \
	libdmm/codec/reader.c libdmm/codec/reader.h \
	libdmm/codec/tile_set.c libdmm/codec/tile_set.h \
	libdmm/codec/tiling.h \
	libdmm/codec/writer.c libdmm/codec/writer.h \
	libdmm/codec/compact/axis_order.c \
	libdmm/codec/compact/depth.c \
	libdmm/codec/compact/face.c libdmm/codec/compact/face.h \
	libdmm/codec/compact/group.c libdmm/codec/compact/group.h \
	libdmm/codec/compact/layers.h \
	libdmm/codec/compact/noise.c libdmm/codec/compact/noise.h \
	libdmm/codec/compact/relief_layer.c \
	libdmm/codec/compact/residual_layer.c \
	libdmm/codec/compact/residual_row.c libdmm/codec/compact/residual_row.h \
	libdmm/codec/compact/survey.c libdmm/codec/compact/survey.h \
	libdmm/codec/compact/tile.c libdmm/codec/compact/tile.h \
	libdmm/codec/compact/value.c libdmm/codec/compact/value.h \
	libdmm/codec/compact/value_layer.c \
	libdmm/codec/description/channel.c libdmm/codec/description/channel.h \
	libdmm/codec/description/description.c libdmm/codec/description/description.h \
	libdmm/codec/description/palette.c libdmm/codec/description/palette.h \
	libdmm/codec/description/placement.c libdmm/codec/description/placement.h \
	libdmm/codec/description/vox_chunks.c libdmm/codec/description/vox_chunks.h \
	libdmm/codec/description/vox_dicts.c \
	libdmm/codec/description/vox_order.c libdmm/codec/description/vox_order.h \
	libdmm/codec/description/vox_presets.c libdmm/codec/description/vox_presets.h \
	libdmm/codec/description/vox_stream.h \
	libdmm/codec/description/vox_values.c \
	libdmm/codec/entropy/bytes.c libdmm/codec/entropy/bytes.h \
	libdmm/codec/entropy/coder.c libdmm/codec/entropy/coder.h \
	libdmm/codec/entropy/flags.h \
	libdmm/codec/entropy/frame.c libdmm/codec/entropy/frame.h \
	libdmm/codec/entropy/mixer.c libdmm/codec/entropy/mixer.h \
	libdmm/codec/entropy/prior.h \
	libdmm/codec/entropy/span.c libdmm/codec/entropy/span.h \
	libdmm/geometry/bounds.h \
	libdmm/geometry/cloud.c libdmm/geometry/cloud.h \
	libdmm/geometry/distinct.c libdmm/geometry/distinct.h \
	libdmm/geometry/kdtree.c libdmm/geometry/kdtree.h \
	libdmm/geometry/lattice.c libdmm/geometry/lattice.h \
	libdmm/geometry/pca.c libdmm/geometry/pca.h \
	libdmm/geometry/quantile.c libdmm/geometry/quantile.h \
	libdmm/geometry/rays.c libdmm/geometry/rays.h \
	libdmm/geometry/scan.c libdmm/geometry/scan.h \
	libdmm/geometry/skin.c libdmm/geometry/skin.h \
	libdmm/geometry/sort.c libdmm/geometry/sort.h \
	libdmm/geometry/vector.h \
	libdmm/geometry/fit/align.c libdmm/geometry/fit/align.h \
	libdmm/geometry/fit/bezier.c libdmm/geometry/fit/bezier.h \
	libdmm/geometry/fit/bezier_measures.c \
	libdmm/geometry/fit/distances.c \
	libdmm/geometry/fit/ends.c \
	libdmm/geometry/fit/fit.c libdmm/geometry/fit/fit.h \
	libdmm/geometry/fit/knots.c libdmm/geometry/fit/knots.h \
	libdmm/geometry/fit/least_squares.c libdmm/geometry/fit/least_squares.h \
	libdmm/geometry/fit/limb.c libdmm/geometry/fit/limb.h \
	libdmm/geometry/fit/net.c libdmm/geometry/fit/net.h \
	libdmm/geometry/fit/refine.c \
	libdmm/geometry/fit/rim.c \
	libdmm/geometry/fit/solve.c \
	libdmm/geometry/fit/spine.c libdmm/geometry/fit/spine.h \
	libdmm/geometry/fit/strays.c \
	libdmm/geometry/fit/template.c libdmm/geometry/fit/template.h \
	libdmm/geometry/fit/tessellation.c \
	libdmm/geometry/fit/triangle_tree.c libdmm/geometry/fit/triangle_tree.h \
	libdmm/geometry/mending/balance.c \
	libdmm/geometry/mending/cap.c \
	libdmm/geometry/mending/edges.c libdmm/geometry/mending/edges.h \
	libdmm/geometry/mending/holes.c libdmm/geometry/mending/holes.h \
	libdmm/geometry/mending/mend.c libdmm/geometry/mending/mend.h \
	libdmm/geometry/mending/mend_pass.c \
	libdmm/geometry/mending/patches.c libdmm/geometry/mending/patches.h \
	libdmm/geometry/mending/shells.c libdmm/geometry/mending/shells.h \
	libdmm/geometry/mending/stitch.c \
	libdmm/geometry/mending/walls.c \
	libdmm/geometry/mending/weld.c libdmm/geometry/mending/weld.h \
	libdmm/geometry/mesh/ears.c libdmm/geometry/mesh/ears.h \
	libdmm/geometry/mesh/faces.c libdmm/geometry/mesh/faces.h \
	libdmm/geometry/mesh/mesh.c libdmm/geometry/mesh/mesh.h \
	libdmm/geometry/mesh/outline.c libdmm/geometry/mesh/outline.h \
	libdmm/geometry/mesh/surface.c \
	libdmm/geometry/mesh/triangulate.c libdmm/geometry/mesh/triangulate.h \
	libdmm/geometry/points/body.c libdmm/geometry/points/body.h \
	libdmm/geometry/points/crust.c libdmm/geometry/points/crust.h \
	libdmm/geometry/points/cubes.c libdmm/geometry/points/cubes.h \
	libdmm/geometry/points/cut.c libdmm/geometry/points/cut.h \
	libdmm/geometry/points/delaunay.c libdmm/geometry/points/delaunay.h \
	libdmm/geometry/points/each.c libdmm/geometry/points/each.h \
	libdmm/geometry/points/label.c \
	libdmm/geometry/points/orient.c \
	libdmm/geometry/points/predicates.c libdmm/geometry/points/predicates.h \
	libdmm/geometry/points/regular.c libdmm/geometry/points/regular.h \
	libdmm/geometry/points/regular_model.c \
	libdmm/geometry/points/samples.c libdmm/geometry/points/samples.h \
	libdmm/geometry/points/signs.c libdmm/geometry/points/signs.h \
	libdmm/geometry/points/survey.c libdmm/geometry/points/survey.h \
	libdmm/geometry/points/tangent.c libdmm/geometry/points/tangent.h \
	libdmm/geometry/points/volume.c \
	libdmm/geometry/points/voxelize.c \
	libdmm/geometry/volume/octree.c \
	libdmm/geometry/volume/volume.c \
	libdmm/geometry/volume/voluminator.c libdmm/geometry/volume/voluminator.h \
	libdmm/geometry/voxelizer/fill.c libdmm/geometry/voxelizer/fill.h \
	libdmm/geometry/voxelizer/inside.c libdmm/geometry/voxelizer/inside.h \
	libdmm/geometry/voxelizer/marks.c libdmm/geometry/voxelizer/marks.h \
	libdmm/geometry/voxelizer/palette.c libdmm/geometry/voxelizer/palette.h \
	libdmm/geometry/voxelizer/tint.c libdmm/geometry/voxelizer/tint.h \
	libdmm/geometry/voxelizer/touch.c libdmm/geometry/voxelizer/touch.h \
	libdmm/geometry/voxelizer/vote.c \
	libdmm/geometry/voxelizer/voxelize.c \
	libdmm/model/attributes.c \
	libdmm/model/box.h \
	libdmm/model/entry.h \
	libdmm/model/grid.c libdmm/model/grid.h \
	libdmm/model/grid_build.c \
	libdmm/model/grid_rows.c \
	libdmm/model/grid_storage.h \
	libdmm/model/hull.c \
	libdmm/model/integrity.c libdmm/model/integrity.h \
	libdmm/model/labels.c \
	libdmm/model/measure.c \
	libdmm/model/model.c \
	libdmm/model/orient.c \
	libdmm/model/relief_scan.c \
	libdmm/model/reliefs.c libdmm/model/reliefs.h \
	libdmm/model/repair.c \
	libdmm/model/runs.c \
	libdmm/model/scene.c libdmm/model/scene.h \
	libdmm/model/layout/compose.c \
	libdmm/model/layout/flatten.c \
	libdmm/model/layout/graph.c libdmm/model/layout/graph.h \
	libdmm/model/layout/graph_edit.c \
	libdmm/model/layout/layout.c libdmm/model/layout/layout.h \
	libdmm/model/layout/reduce.c \
	libdmm/model/layout/skeleton.h \
	libdmm/model/picture/canvas.c libdmm/model/picture/canvas.h \
	libdmm/model/picture/facets.c libdmm/model/picture/facets.h \
	libdmm/model/picture/font.c libdmm/model/picture/font.h \
	libdmm/model/picture/isometric.c \
	libdmm/model/picture/panel.c libdmm/model/picture/panel.h \
	libdmm/model/picture/raster.c libdmm/model/picture/raster.h \
	libdmm/model/picture/render.c \
	libdmm/model/picture/shade.c libdmm/model/picture/shade.h \
	libdmm/model/picture/sheet.c \
	libdmm/model/picture/views.h \
	libdmm/model/resample/cover.c libdmm/model/resample/cover.h \
	libdmm/model/resample/resample.c libdmm/model/resample/resample.h \
	libdmm/model/resample/resample_plan.c libdmm/model/resample/resample_plan.h \
	libdmm/model/resample/resample_relief.c \
	libdmm/model/resample/resample_volume.c
