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
noinst_LTLIBRARIES = libbase.la libcore.la libformats.la
libbase_la_SOURCES =
libcore_la_SOURCES =
libformats_la_SOURCES =

lib_LTLIBRARIES = libdmm.la libdmm-formats.la
libdmm_la_SOURCES =
libdmm_la_LIBADD = libcore.la libbase.la $(CORE_LIBS) -lm
libdmm_la_LDFLAGS = $(LIBRARY_FLAGS)
libdmm_formats_la_SOURCES =
libdmm_formats_la_LIBADD = libformats.la libbase.la libdmm.la $(FORMATS_LIBS) $(CORE_LIBS) -lm
libdmm_formats_la_LDFLAGS = $(LIBRARY_FLAGS)

include_HEADERS = libdmm/include/dmm.h formats/include/dmm-formats.h
pkginclude_HEADERS =
pkgconfig_DATA = libdmm/libdmm.pc formats/libdmm-formats.pc

bin_PROGRAMS =
noinst_LIBRARIES = libtools.a
libtools_a_SOURCES =
dist_man_MANS =
dist_doc_DATA =
EXTRA_DIST =
EXTRA_PROGRAMS =
CLEANFILES = $(EXTRA_PROGRAMS)

check_LIBRARIES = libtestsupport.a
libtestsupport_a_SOURCES =
check_PROGRAMS =
TESTS =
LDADD = libtestsupport.a libformats.la libcore.la libbase.la $(FORMATS_LIBS) $(CORE_LIBS) \
	$(CHECK_LIBS) -lm
TEST_EXTENSIONS = .py
PY_LOG_COMPILER = $(PYTHON) -B
AM_TESTS_ENVIRONMENT = export DMM_BUILD='$(abs_top_builddir)' PYTHONPATH='$(abs_top_srcdir)/tests/support';

include parts/core.am
include parts/cli.am
include parts/vox.am
include parts/toolkit.am
include parts/grids.am
include parts/meshes.am
include parts/solids.am
include parts/clouds.am
include parts/fit.am
include parts/second.am
include parts/fuzz.am
