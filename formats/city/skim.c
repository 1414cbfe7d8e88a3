#include "formats/city/skim.h"

#include <string.h>

/* The place of the quote that closes the string opened at `at`, or the text's length. */
static size_t string_end(dmm_span text, size_t at)
{
    for (at++; at < text.length && text.text[at] != '"'; at++) {
        at += text.text[at] == '\\';
    }
    return DMM_MIN(at, text.length);
}

static size_t nested_length(dmm_span text)
{
    static const int8_t nesting[256] = {['{'] = 1, ['['] = 1, ['}'] = -1, [']'] = -1};
    int64_t depth = 0;
    for (size_t at = 0; at < text.length; at++) {
        if (text.text[at] == '"') {
            at = string_end(text, at);
        } else if ((depth += nesting[(uint8_t)text.text[at]]) == 0) {
            return at + 1;
        }
    }
    return 0;
}

size_t dmm_skim_length(dmm_span text)
{
    if (text.length == 0) {
        return 0;
    }
    if (*text.text == '{' || *text.text == '[') {
        return nested_length(text);
    }
    if (*text.text == '"') {
        const size_t end = string_end(text, 0);
        return end < text.length ? end + 1 : 0;
    }
    size_t length = 0;
    while (length < text.length && !strchr(",]}", text.text[length]) &&
           !dmm_is_blank(text.text[length])) {
        length++;
    }
    return length;
}

static bool take_mark(dmm_span *rest, char mark)
{
    const bool found = dmm_span_skip_blanks(rest) && *rest->text == mark;
    dmm_span_advance(rest, found);
    return found;
}

static bool take_value(dmm_span *rest, dmm_span *value)
{
    dmm_span_skip_blanks(rest);
    *value = (dmm_span){rest->text, dmm_skim_length(*rest)};
    dmm_span_advance(rest, value->length);
    return value->length != 0;
}

dmm_skim dmm_skim_over(dmm_span text)
{
    dmm_skim skim = {.rest = text.length ? text : dmm_span_of("")};
    skim.closer = (char)(take_mark(&skim.rest, '{') ? '}' : take_mark(&skim.rest, '[') ? ']' : 0);
    skim.failed = skim.closer == 0;
    return skim;
}

bool dmm_skim_next(dmm_skim *skim)
{
    if (skim->failed) {
        return false;
    }
    const bool may_follow = skim->value.length == 0 || take_mark(&skim->rest, ',');
    if (take_mark(&skim->rest, skim->closer)) {
        return false;
    }
    const bool has_key = may_follow && (skim->closer == ']' ||
                                        (take_value(&skim->rest, &skim->key) &&
                                         *skim->key.text == '"' && take_mark(&skim->rest, ':')));
    skim->failed = !has_key || !take_value(&skim->rest, &skim->value);
    return !skim->failed;
}

bool dmm_skim_is(dmm_span quoted, const char *string)
{
    const size_t length = strlen(string);
    return quoted.length == length + 2 && *quoted.text == '"' &&
           memcmp(quoted.text + 1, string, length) == 0;
}

dmm_span dmm_skim_member(dmm_span object, const char *key)
{
    for (dmm_skim members = dmm_skim_over(object); dmm_skim_next(&members);) {
        if (dmm_skim_is(members.key, key)) {
            return members.value;
        }
    }
    return dmm_span_of("");
}
