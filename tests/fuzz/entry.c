/* libFuzzer's way in. DMM_FUZZ_TARGET names the target. */
#include "tests/fuzz/target.h"

#include <stdlib.h>

/* NOLINTBEGIN(readability-identifier-naming): libFuzzer names it. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): nothing changes the environment. */
    const char *target = getenv("DMM_FUZZ_TARGET");
    fuzz_target(target ? target : "decoder", bytes, size);
    return 0;
}
/* NOLINTEND(readability-identifier-naming) */
