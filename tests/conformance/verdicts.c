#include "verdicts.h"

#include <stdio.h>
#include <stdlib.h>

uint8_t *read_whole_file(const char *path, size_t *size)
{
    FILE *file = fopen(path, "rb");
    long end = file != NULL && fseek(file, 0, SEEK_END) == 0 ? ftell(file) : -1;
    *size = (size_t)end;
    uint8_t *bytes = end >= 0 ? malloc(end > 0 ? *size : 1) : NULL;
    if (bytes == NULL || fseek(file, 0, SEEK_SET) != 0 || fread(bytes, 1, *size, file) != *size) {
        perror(path);
        exit(2);
    }
    fclose(file);
    return bytes;
}

int print_verdicts(char **paths, plain_verdict (*decode)(const uint8_t *, size_t))
{
    for (; *paths != NULL; paths++) {
        size_t size;
        uint8_t *bytes = read_whole_file(*paths, &size);
        plain_verdict verdict = decode(bytes, size);
        printf("%s\t%s\t%s\n", *paths, verdict.text, verdict.reason);
        free(bytes);
    }
    return fflush(stdout) == 0 ? 0 : 2;
}
