/* Page faults are a fifth of a small conversion, so the commands tune the allocator. */
#ifndef DMM_TOOLS_HEAP_H
#define DMM_TOOLS_HEAP_H

/* Call before the first allocation. Does nothing without glibc's own allocator. */
void tune_heap(void);

#endif
