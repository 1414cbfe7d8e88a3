TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export DMM_BUILD='$(abs_top_builddir)' \
	PYTHONPATH='$(abs_top_srcdir)/tests/support';
LDADD = libtestsupport.a libformats.la libcore.la libbase.la $(FORMATS_LIBS) $(CORE_LIBS) \
	$(CHECK_LIBS) -lm

TESTS += $(COMMAND_TESTS) $(UNIT_TESTS)
check_PROGRAMS += $(UNIT_TESTS) tests/faults/driver
tests_faults_driver_LDFLAGS = -Wl,--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=free

check_LIBRARIES = libtestsupport.a
libtestsupport_a_SOURCES = \
	tests/support/plain.c tests/support/plain.h \
	tests/support/shapes.c tests/support/shapes.h \
	tests/support/support.c tests/support/support.h

UNIT_TESTS = \
	tests/base/base \
	tests/codec/attributes \
	tests/codec/codec \
	tests/formats/clouds \
	tests/formats/grid \
	tests/formats/io \
	tests/formats/text \
	tests/formats/verify \
	tests/geometry/fit \
	tests/geometry/mesh \
	tests/geometry/points \
	tests/geometry/solid \
	tests/model/grid \
	tests/model/layout \
	tests/model/orient \
	tests/model/toolkit/toolkit

tests_codec_codec_SOURCES = \
	tests/codec/codec.h \
	tests/codec/description.c \
	tests/codec/main.c \
	tests/codec/partial_reads.c \
	tests/codec/round_trip.c

tests_geometry_fit_SOURCES = \
	tests/geometry/fit.c tests/geometry/fit.h \
	tests/geometry/fit_misfit.c \
	tests/geometry/fit_report.c \
	tests/geometry/fit_surface.c

tests_geometry_solid_SOURCES = \
	tests/geometry/solid.c tests/geometry/solid.h \
	tests/geometry/solid_mend.c \
	tests/geometry/solid_voluminator.c \
	tests/geometry/solid_voxelize.c

tests_model_toolkit_toolkit_SOURCES = \
	tests/model/toolkit/integrity.c \
	tests/model/toolkit/main.c \
	tests/model/toolkit/measure.c \
	tests/model/toolkit/picture.c \
	tests/model/toolkit/resample.c \
	tests/model/toolkit/toolkit.h

COMMAND_TESTS = \
	tests/commands/test_batch.py \
	tests/commands/test_city_files.py \
	tests/commands/test_clouds.py \
	tests/commands/test_convert.py \
	tests/commands/test_fit.py \
	tests/commands/test_grid_peers.py \
	tests/commands/test_grids.py \
	tests/commands/test_info_diff.py \
	tests/commands/test_mesh_files.py \
	tests/commands/test_options.py \
	tests/commands/test_threads.py \
	tests/commands/test_toolkit.py \
	tests/commands/test_volume.py \
	tests/commands/test_vox.py \
	tests/faults/test_faults.py \
	tests/project/test_examples.py \
	tests/project/test_structure.py

EXTRA_DIST += \
	$(COMMAND_TESTS) \
	tests/bench/clouds.py \
	tests/bench/codec.py \
	tests/bench/datasets.py \
	tests/bench/fit.py \
	tests/bench/grids.py \
	tests/bench/meshes.py \
	tests/bench/peers.py \
	tests/bench/solids.py \
	tests/bench/toolkit.py \
	tests/bench/vox.py \
	tests/project/client.c \
	tests/project/install.sh \
	tests/project/symbols.txt \
	tests/samples/castle.py \
	tests/samples/clouds.py \
	tests/samples/fit.py \
	tests/samples/grids.py \
	tests/samples/solids.py \
	tests/samples/toolkit.py \
	tests/support/authors.py \
	tests/support/benchmark.py \
	tests/support/grid_files.py \
	tests/support/harness.py \
	tests/support/mesh_files.py \
	tests/support/models.py \
	tests/support/scans.py \
	tests/support/vox_files.py

# `make bench BENCHMARKS=codec` runs one.
BENCHMARKS = codec peers vox grids datasets toolkit meshes solids clouds fit
bench: all
	@$(AM_TESTS_ENVIRONMENT) for name in $(BENCHMARKS); do \
		$(PYTHON) -B $(top_srcdir)/tests/bench/$$name.py || exit; \
	done
.PHONY: bench
