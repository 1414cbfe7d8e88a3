PLAIN_DECODER = \
	tests/conformance/plain/coder.c \
	tests/conformance/plain/coder.h \
	tests/conformance/plain/container.c \
	tests/conformance/plain/decode.c \
	tests/conformance/plain/description.c \
	tests/conformance/plain/dicts.c \
	tests/conformance/plain/dicts.h \
	tests/conformance/plain/geometry.c \
	tests/conformance/plain/index.c \
	tests/conformance/plain/models.c \
	tests/conformance/plain/palette.c \
	tests/conformance/plain/plain.h \
	tests/conformance/plain/presets.c \
	tests/conformance/plain/reliefs.c \
	tests/conformance/plain/residual.c \
	tests/conformance/plain/scene.h \
	tests/conformance/plain/support.c \
	tests/conformance/plain/support.h \
	tests/conformance/plain/values.c \
	tests/conformance/plain/vox.c \
	tests/conformance/verdicts.c \
	tests/conformance/verdicts.h

check_PROGRAMS += tests/conformance/hash_plain tests/conformance/hash_libdmm
tests_conformance_hash_plain_SOURCES = tests/conformance/hash_plain.c $(PLAIN_DECODER)
tests_conformance_hash_plain_LDADD = $(CORE_LIBS) -lm
tests_conformance_hash_libdmm_SOURCES = tests/conformance/hash_libdmm.c tests/conformance/verdicts.c
check_PROGRAMS += tests/conformance/damage
tests_conformance_damage_SOURCES = tests/conformance/damage.c $(PLAIN_DECODER)

TESTS += tests/conformance/test_conformance.py
EXTRA_DIST += \
	tests/conformance/README.md \
	tests/conformance/crafting.py \
	tests/conformance/make_vectors.py \
	tests/conformance/noise.py \
	tests/conformance/sources.py \
	tests/conformance/test_conformance.py \
	tests/conformance/vectors.py \
	tests/conformance/vectors.txt
