ACLOCAL_AMFLAGS = -I m4

WARNINGS = -Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -Wformat=2 -Wundef -Wvla -Wwrite-strings
if WERROR
WARNINGS += -Werror
endif

AM_CPPFLAGS = -D_XOPEN_SOURCE=700 -I$(top_srcdir) -I$(top_srcdir)/libdmm/include \
	-I$(top_srcdir)/formats/include $(CORE_CFLAGS) $(FORMATS_CFLAGS) $(CHECK_CFLAGS)
# Fused multiply-adds would make geometry differ between processors.
AM_CFLAGS = -std=c11 -pthread -fvisibility=hidden -ffp-contract=off -fno-math-errno $(WARNINGS)

# current:revision:age of the ABI, which is independent of release and format numbers.
LIBRARY_FLAGS = -version-info 1:0:0 -no-undefined

# The code is built as convenience libraries, so that unit tests can reach hidden functions.
noinst_LTLIBRARIES =
lib_LTLIBRARIES =
include_HEADERS =
pkginclude_HEADERS =
pkgconfig_DATA =
CLEANFILES =
check_PROGRAMS =
TESTS =
EXTRA_DIST = bootstrap

dist_man_MANS = \
	man/dmm-check.1 \
	man/dmm-convert.1 \
	man/dmm-diff.1 \
	man/dmm-fit.1 \
	man/dmm-info.1 \
	man/dmm-render.1 \
	man/dmm-repair.1 \
	man/dmm-report.1 \
	man/dmm-resample.1 \
	man/dmm-volume.1 \
	man/dmm.1 \
	man/dmm.5 \
	man/dmm2vox.1 \
	man/libdmm.3 \
	man/vox2dmm.1

dist_doc_DATA = \
	README.md \
	spec/architecture.md \
	spec/attributes.md \
	spec/castle.png \
	spec/clouds.md \
	spec/coder.md \
	spec/compact.md \
	spec/encoder.md \
	spec/example.md \
	spec/fit.md \
	spec/format.md \
	spec/grids.md \
	spec/measurements.md \
	spec/meshes.md \
	spec/solids.md \
	spec/toolkit.md \
	spec/vox.md

include libdmm/Makefile.inc
include formats/Makefile.inc
include tools/Makefile.inc
# The longest tests start first.
include tests/conformance/Makefile.inc
include tests/fuzz/Makefile.inc
include tests/Makefile.inc
