#include "coder.h"

static uint32_t next_byte(stream *s)
{
    size_t at = s->read++;
    corrupt_unless(at < s->bytes.size + 4, "a stream is read too far past its end");
    return at < s->bytes.size ? s->bytes.bytes[at] : 0;
}

stream start_stream(string bytes)
{
    stream s = {.bytes = bytes, .range = UINT32_MAX};
    for (int i = 0; i < 4; i++) {
        s.code = s.code * 256 + next_byte(&s);
    }
    corrupt_unless(s.code != UINT32_MAX, "a stream starts outside its range");
    return s;
}

void end_stream(const stream *s)
{
    corrupt_unless(s->read >= s->bytes.size, "a stream has unread bytes");
}

bool fixed(stream *s, int p)
{
    uint32_t split = (uint32_t)(((int64_t)s->range * p) >> 16);
    bool b = s->code < split;
    if (b) {
        s->range = split;
    } else {
        s->code -= split;
        s->range -= split;
    }
    while (s->range < 1 << 24) {
        s->range *= 256;
        s->code = s->code * 256 + next_byte(s);
    }
    return b;
}

uint64_t raw(stream *s, int n)
{
    uint64_t v = 0;
    for (int i = 0; i < n; i++) {
        v = 2 * v + fixed(s, 32768);
    }
    return v;
}

int64_t below(stream *s, int64_t n)
{
    int64_t v = 0;
    while (n > 1) {
        int64_t half = n / 2;
        if (fixed(s, 32768)) {
            v += half;
            n -= half;
        } else {
            n = half;
        }
    }
    return v;
}

bit_model prior(int k)
{
    return (bit_model){(k - 500) * 65, min(500 / min(k, 1000 - k), 60)};
}

bool bit(stream *s, bit_model *m)
{
    bool b = fixed(s, 32768 + m->lean);
    int target = b ? 32736 : -32736;
    m->lean += 2 * (target - m->lean) / (2 * m->seen + 3);
    m->seen = min(m->seen + 1, 126);
    return b;
}

int tree(stream *s, bit_model *m, int n)
{
    int node = 1;
    for (int i = 0; i < n; i++) {
        node = 2 * node + bit(s, &m[node]);
    }
    return node - (1 << n);
}

uint64_t natural(stream *s, integer_model *m)
{
    int n = 0;
    while (n < 64 && bit(s, &m->longer[min(n, 23)])) {
        n++;
    }
    if (n < 2) {
        return (uint64_t)n;
    }
    uint64_t top = 2U + bit(s, &m->second[min(n, 23)]);
    return (top << (n - 2)) + raw(s, n - 2);
}

int64_t integer(stream *s, integer_model *m)
{
    uint64_t u = natural(s, m);
    return u % 2 == 0 ? (int64_t)(u / 2) : -(int64_t)(u / 2) - 1;
}

mixer new_mixer(int bits)
{
    mixer m = {bits, allocate(1U << bits, sizeof(slot))};
    for (int i = 0; i < 1 << bits; i++) {
        m.slots[i].rate = 20000;
    }
    return m;
}

int64_t hash(int64_t a, int64_t b)
{
    uint32_t low = (uint32_t)a;
    return (low ^ (low >> 15)) * 0x2c1b3c6dU + (uint32_t)b;
}

/* With `given` at 0 or 1, the mixer learns that bit and reads nothing. */
static bool mix(stream *s, mixer *m, int question, const int64_t *contexts, int n, int given)
{
    static const int L[49] = {1,     1,     1,     2,     3,     5,     8,     13,    22,    36,
                              60,    98,    162,   267,   439,   720,   1179,  1921,  3108,  4971,
                              7812,  11955, 17625, 24743, 32768, 40793, 47911, 53581, 57724, 60565,
                              62428, 63615, 64357, 64816, 65097, 65269, 65374, 65438, 65476, 65500,
                              65514, 65523, 65528, 65531, 65533, 65534, 65535, 65535, 65535};
    slot *slots[16];
    int sum = 0;
    for (int i = 0; i < n; i++) {
        uint32_t salt = (uint32_t)(16 * question + i + 1) * 0x6a09e667U;
        slots[i] = &m->slots[(((uint32_t)contexts[i] ^ salt) * 0x9e3779b1U) >> (32 - m->bits)];
        sum += slots[i]->weight;
    }
    int x = clamp(sum, -24575, 24575) + 24576;
    int k = x >> 10;
    int p = L[k] + (((L[k + 1] - L[k]) * (x - 1024 * k)) >> 10);
    bool b = given < 0 ? fixed(s, p) : given;
    int error = b ? 65536 - p : p;
    if (error >= 64) {
        int64_t push = (b ? error : -error) * 12 / (4 + n);
        int surprise = ((error >> 8) * (error >> 8) * 5) >> 3;
        for (int i = 0; i < n; i++) {
            int r = slots[i]->rate;
            int step = (int)((push * r + (1 << 19)) >> 20);
            slots[i]->weight = clamp(slots[i]->weight + step, -24575, 24575);
            slots[i]->rate = max(r - ((((r * r) >> 15) * surprise) >> 16), 2000);
        }
    }
    return b;
}

bool mixed(stream *s, mixer *m, int question, const int64_t *contexts, int n)
{
    return mix(s, m, question, contexts, n, -1);
}

int span(stream *s, mixer *m, int n, int64_t a, int64_t b, int64_t c, int64_t d)
{
    int scale = length(n);
    if (mixed(s, m, 0, CONTEXTS(scale, a, b, c, hash(d, scale)))) {
        return n;
    }
    int start = 0;
    int end = n;
    while (end - start > 1) {
        int middle = (start + end) / 2;
        int ends = FLAGS(end == n, start == 0);
        if (mixed(s, m, 1,
                  CONTEXTS(ends, ends << 8 | length(end - start) << 4 | scale, hash(a, ends),
                           hash(d, n << 16 | start << 8 | middle)))) {
            start = middle;
        } else {
            end = middle;
        }
    }
    return start;
}

/* Adds n bytes to the history: the primer's if there is one, and else the stream's. */
static void model_string(stream *s, bytes_model *m, size_t n, const char *primer)
{
    int64_t before = 0;
    int64_t word = 0;
    size_t match = 0;
    int matched = 0;
    int missed = 0;
    for (size_t i = 0; i < n; i++) {
        int expected = matched > 0 ? 256 + m->history.bytes[match] : 0;
        int node = 1;
        for (int left = 7; left >= 0; left--) {
            int hint = (expected >> (left + 1)) == node ? 2 + ((expected >> left) & 1) : 0;
            node = 2 * node +
                   mix(s, &m->mixer, 0,
                       CONTEXTS(node, (before & 0xe0e0) << 8 | node, (before & 0xff) << 8 | node,
                                (before & 0xffff) << 8 | node, before << 8 | node, hash(word, node),
                                hint ? (matched << 2 | missed) << 2 | hint : 0, hint,
                                hint ? expected << 8 | node : 0),
                       primer ? (primer[i] >> left) & 1 : -1);
        }
        int byte = node - 256;
        if (matched > 0) {
            if (m->history.bytes[match] == byte) {
                matched = min(matched + 1, 15);
                missed = matched > 4 ? 0 : missed;
            } else if (missed < 3) {
                matched = 1;
                missed++;
            } else {
                matched = missed = 0;
            }
            match++;
        }
        append_number(&m->history, (uint64_t)byte, 1);
        word = (byte | 0x20) >= 'a' && (byte | 0x20) <= 'z' ? hash(word, byte | 0x20) : 0;
        before = (before * 256 + byte) & UINT32_MAX;
        size_t *recent = &m->recent[hash(before, 0) >> 20];
        if (*recent != 0 && matched < 2 && *recent != match) {
            match = *recent;
            matched = 1;
            missed = 0;
        }
        *recent = m->history.size;
    }
}

string bytes(stream *s, bytes_model *m, const char *primer)
{
    bool framed = bit(s, &m->framed);
    uint64_t n = natural(s, &m->size);
    buffer result = {0};
    if (framed) {
        for (uint64_t i = 0; i < n; i++) {
            append_number(&result, raw(s, 8), 1);
        }
        return unframe(contents(result));
    }
    corrupt_unless(n <= 16384, "a modelled string is too long");
    if (n > 0) {
        if (m->mixer.slots == NULL) {
            m->mixer = new_mixer(16);
        }
        if (primer != NULL && !m->primed) {
            model_string(s, m, from_c(primer).size, primer);
            m->primed = true;
        }
        model_string(s, m, n, NULL);
        append(&result, (string){m->history.bytes + m->history.size - n, n});
    }
    return contents(result);
}
