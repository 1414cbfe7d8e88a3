check_PROGRAMS += tests/fuzz/crafted tests/fuzz/mutate
tests_fuzz_mutate_SOURCES = tests/fuzz/decoder.c tests/fuzz/description.c tests/fuzz/mutate.c \
	tests/fuzz/parser.c tests/fuzz/target.c tests/fuzz/target.h
TESTS += tests/fuzz/crafted tests/fuzz/test_huge_claims.py tests/fuzz/test_mutations.py
EXTRA_DIST += tests/fuzz/build.mk tests/fuzz/entry.c tests/fuzz/run.py tests/fuzz/seeds.py \
	tests/fuzz/test_huge_claims.py tests/fuzz/test_mutations.py
