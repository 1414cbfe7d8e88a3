bin_PROGRAMS = dmm dmm2vox vox2dmm
TOOL_LIBS = libtools.a libdmm-formats.la libdmm.la -lm
if STATIC_TOOLS
TOOL_FLAGS = -all-static
endif

dmm_SOURCES = tools/dmm.c
dmm_LDADD = $(TOOL_LIBS)
dmm_LDFLAGS = $(TOOL_FLAGS)
dmm2vox_SOURCES = tools/dmm2vox.c
dmm2vox_LDADD = $(TOOL_LIBS)
dmm2vox_LDFLAGS = $(TOOL_FLAGS)
vox2dmm_SOURCES = tools/vox2dmm.c
vox2dmm_LDADD = $(TOOL_LIBS)
vox2dmm_LDFLAGS = $(TOOL_FLAGS)

noinst_LIBRARIES = libtools.a
libtools_a_SOURCES = \
	tools/arguments.c \
	tools/batch.c tools/batch.h \
	tools/check.c \
	tools/command.c tools/command.h \
	tools/convert.c \
	tools/diff.c \
	tools/edit.c tools/edit.h \
	tools/escape.c tools/escape.h \
	tools/fit.c \
	tools/heap.c tools/heap.h \
	tools/info.c \
	tools/messages.c tools/messages.h \
	tools/options.c tools/options.h \
	tools/render.c \
	tools/repair.c \
	tools/report.c \
	tools/resample.c \
	tools/rows.c tools/rows.h \
	tools/signals.c tools/signals.h \
	tools/table.c tools/table.h \
	tools/values.c \
	tools/volume.c \
	tools/walk.c tools/walk.h

dist_pkgdata_DATA = tools/shell/dmm.magic

# Bash looks for completions under each command's name.
completiondir = $(datadir)/bash-completion/completions
completion_DATA = tools/shell/dmm tools/shell/dmm2vox tools/shell/vox2dmm
$(completion_DATA): tools/shell/completion.bash
	$(AM_V_GEN)$(MKDIR_P) tools/shell && cat $(srcdir)/tools/shell/completion.bash >$@
CLEANFILES += $(completion_DATA)
EXTRA_DIST += tools/shell/completion.bash
