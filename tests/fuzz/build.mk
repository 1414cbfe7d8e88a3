# Builds the libFuzzer program in the current folder. run.py calls it with TOP, the source tree.
CLANG ?= clang
PACKAGES = libzstd libxxhash libpng zlib libjpeg expat jansson
SANITIZERS = -fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
FLAGS := -std=c11 -O1 -gline-tables-only -pthread -ffp-contract=off -fno-math-errno \
	-D_XOPEN_SOURCE=700 '-DPACKAGE_VERSION="0"' \
	-I$(TOP) -I$(TOP)/libdmm/include -I$(TOP)/formats/include \
	$(shell pkg-config --cflags $(PACKAGES)) $(SANITIZERS)

SOURCES := $(shell cd $(TOP) && find libdmm formats -name '*.c') \
	$(addprefix tests/fuzz/,decoder.c description.c entry.c parser.c target.c)
OBJECTS := $(SOURCES:.c=.o)

fuzzer: $(OBJECTS)
	$(CLANG) $(SANITIZERS) -fsanitize=fuzzer -pthread -o $@ $^ \
		$(shell pkg-config --libs $(PACKAGES)) -lbz2 -lm

# Tracing comparisons finds the magic words of parsers, and would only slow the rest.
COVERAGE = -fsanitize=fuzzer-no-link
libdmm/%.o: COVERAGE += -fno-sanitize-coverage=trace-cmp

vpath %.c $(TOP)
%.o: %.c
	@mkdir -p $(@D)
	$(CLANG) $(FLAGS) $(COVERAGE) -MMD -MP -c -o $@ $<

-include $(OBJECTS:.o=.d)
