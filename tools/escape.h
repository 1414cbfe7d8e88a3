/* Printing text that came from a file or its name, so that it stays text. */
#ifndef DMM_TOOLS_ESCAPE_H
#define DMM_TOOLS_ESCAPE_H

#include <stdio.h>

/* For a terminal: control characters and bytes that are not UTF-8 become \xNN. */
void put_escaped(FILE *stream, const char *text);
/* The columns that put_escaped() takes. */
size_t escaped_width(const char *text);
/* A quoted string. Bytes that are not UTF-8 become U+FFFD. */
void put_json_string(FILE *stream, const char *text);
/* Escaped as for a terminal, quoted where needed, and never a formula to a spreadsheet. */
void put_csv_text(FILE *stream, const char *text);

#endif
