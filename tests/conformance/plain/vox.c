/* attributes.md, "The attribute vox". */
#include "dicts.h"

#include <string.h>

enum { MOST_BYTES = 8388608 };

/* clang-format off */
enum {
    END, UNKNOWN, PACK, SIZE, XYZI, TDCZ, nTRN, nGRP, nSHP, LAYR, RGBA,
    IMAP, MATL, rCAM, NOTE, META, rOBJ, rLIT, rAIR, rLEN, POST, rDIS, KINDS, NO_KIND
};
static const char *const IDS[KINDS] = {
    "", "", "PACK", "SIZE", "XYZI", "TDCZ", "nTRN", "nGRP", "nSHP", "LAYR", "RGBA",
    "IMAP", "MATL", "rCAM", "NOTE", "META", "rOBJ", "rLIT", "rAIR", "rLEN", "POST", "rDIS"};

enum {
    VOX_VERSION, PACK_COUNT, NODE_ID, CHILD, SHARED_CHILD,
    RESERVED, LAYER_ID, FRAMES, GROUP_COUNT, GROUP_MEMBER,
    MODEL, FIRST_MATERIAL, LIST_ID, NOTE_COUNT, CHUNK_ID, FIELDS
};
static const int FIELD_PRIORS[FIELDS] = {
    700, 950, 980, 980, 500,
    995, 930, 985, 700, 850,
    900, 600, 998, 950, 600};
/* clang-format on */

typedef struct {
    stream *s;
    dict_state dicts;
    buffer out;
    uint32_t models;
    bit_model expected[FIELDS], guesses[19][3], others[32], same_scan;
    integer_model misses[FIELDS];
    uint32_t last[FIELDS], node, child, unshown, so_far[KINDS];
    int previous, run, scan, pending_count;
    bool pending[4096];
} vox_state;

static void write_bytes(vox_state *v, string text)
{
    append(&v->out, text);
    corrupt_unless(v->out.size <= MOST_BYTES, "the attribute vox is too long");
}

static void write_byte(vox_state *v, int byte)
{
    write_bytes(v, (string){&(uint8_t){(uint8_t)byte}, 1});
}

static void write_int(vox_state *v, uint64_t value)
{
    for (int i = 0; i < 4; i++) {
        write_byte(v, (int)(value >> 8 * i & 255));
    }
}

static void rewrite_int(vox_state *v, size_t at, uint64_t value)
{
    for (size_t i = 0; i < 4; i++) {
        v->out.bytes[at + i] = (uint8_t)(value >> 8 * i);
    }
}

static void write_string(vox_state *v, string text)
{
    write_int(v, text.size);
    write_bytes(v, text);
}

static string text(vox_state *v)
{
    return bytes(v->s, &v->dicts.text, NULL);
}

static uint32_t field_near(vox_state *v, int f, uint32_t usual, uint32_t near)
{
    v->last[f] = bit(v->s, &v->expected[f]) ? usual : near + (uint32_t)integer(v->s, &v->misses[f]);
    write_int(v, v->last[f]);
    return v->last[f];
}

static uint32_t field(vox_state *v, int f, uint32_t usual)
{
    return field_near(v, f, usual, usual);
}

static void dict(vox_state *v, role_name name)
{
    pairs found = read_dict(&v->dicts, name);
    write_int(v, (uint64_t)found.count);
    for (int i = 0; i < found.count; i++) {
        write_string(v, found.pairs[i].key);
        write_string(v, found.pairs[i].value);
    }
}

static bool is_pending(const vox_state *v, uint32_t id)
{
    return v->pending[id % 4096];
}

static void set_pending(vox_state *v, uint32_t id, bool wanted)
{
    v->pending_count += wanted - is_pending(v, id);
    v->pending[id % 4096] = wanted;
}

static int next_setting(const vox_state *v)
{
    const role *r = &v->dicts.roles[SETTING];
    for (int kind = rOBJ; kind < KINDS && r->next < r->length; kind++) {
        if (strcmp(IDS[kind], r->chunks[r->next]) == 0) {
            return kind;
        }
    }
    return NO_KIND;
}

static int next_kind(vox_state *v)
{
    int p = v->previous;
    bool after_model = p == PACK || p == META || p == XYZI || p == TDCZ;
    bool after_node = p == nTRN || p == nGRP || p == nSHP;
    bool child_follows = p == nTRN && v->child == v->node + 1;
    bool waiting = v->pending_count > 0;
    const struct {
        bool applies;
        struct {
            int kind, prior;
        } guesses[3];
    } rows[19] = {
        {p == NO_KIND, {{SIZE, 900}, {PACK, 750}, {META, 700}}},
        {p == SIZE, {{XYZI, 985}, {TDCZ, 800}}},
        {after_model && v->so_far[XYZI] + v->so_far[TDCZ] < v->models, {{SIZE, 980}}},
        {after_model, {{nTRN, 550}, {RGBA, 850}, {END, 900}}},
        {child_follows && (v->node == 0 || (waiting && !is_pending(v, v->child + 1))),
         {{nGRP, 970}, {nSHP, 600}}},
        {child_follows, {{nSHP, 940}, {nGRP, 900}}},
        {after_node && waiting, {{nTRN, 950}, {nSHP, 600}}},
        {after_node, {{LAYR, 650}, {END, 750}, {RGBA, 600}}},
        {p == LAYR && (v->run == 8 || v->run == 16 || v->run == 32), {{RGBA, 600}, {LAYR, 950}}},
        {p == LAYR, {{LAYR, 985}, {END, 500}, {RGBA, 800}}},
        {p == RGBA && v->so_far[nTRN] == 0, {{END, 930}, {UNKNOWN, 600}}},
        {p == RGBA || p == IMAP, {{MATL, 850}, {IMAP, 600}, {END, 500}}},
        {p == MATL && v->run == 256, {{rOBJ, 880}, {rLIT, 700}, {END, 700}}},
        {p == MATL, {{MATL, 998}, {END, 500}}},
        {p >= rOBJ && next_setting(v) != NO_KIND, {{next_setting(v), 992}}},
        {p >= rOBJ, {{rCAM, 650}, {END, 900}}},
        {p == rCAM && v->run == 10, {{NOTE, 950}, {END, 600}}},
        {p == rCAM, {{rCAM, 990}}},
        {true, {{END, 800}, {UNKNOWN, 700}}}};
    int row = 0;
    while (!rows[row].applies) {
        row++;
    }
    for (int g = 0; g < 3 && rows[row].guesses[g].prior != 0; g++) {
        bit_model *m = &v->guesses[row][g];
        if (m->seen == 0) { /* not used yet */
            *m = prior(rows[row].guesses[g].prior);
        }
        if (bit(v->s, m)) {
            return rows[row].guesses[g].kind;
        }
    }
    int kind = tree(v->s, v->others, 5);
    if (kind >= KINDS) {
        fail("corrupt", "a chunk's kind is not defined");
    }
    return kind;
}

static void start_node(vox_state *v, role_name name)
{
    v->node = field(v, NODE_ID, v->node + 1);
    set_pending(v, v->node, false);
    dict(v, name);
}

static void read_transform(vox_state *v)
{
    start_node(v, NODE);
    v->child = is_pending(v, v->node + 1) ? field(v, SHARED_CHILD, v->child)
                                          : field_near(v, CHILD, v->node + 1, v->child);
    field(v, RESERVED, UINT32_MAX);
    uint32_t before = v->last[LAYER_ID];
    field_near(v, LAYER_ID, v->node == 0 ? UINT32_MAX : before == UINT32_MAX ? 0 : before, 0);
    for (uint32_t frames = field(v, FRAMES, 1); frames > 0; frames--) {
        dict(v, FRAME);
    }
}

static void read_group(vox_state *v)
{
    start_node(v, OTHER);
    uint32_t count = field_near(v, GROUP_COUNT, v->node == 1 ? v->models : v->last[GROUP_COUNT], 1);
    uint32_t member = v->node;
    uint32_t step = 2;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t next = field_near(v, GROUP_MEMBER, member + (i > 0 ? step : 1), member + 1);
        step = i > 0 ? next - member : step;
        member = next;
        set_pending(v, member, true);
    }
}

static void read_shape(vox_state *v)
{
    start_node(v, OTHER);
    for (uint32_t frames = field(v, FRAMES, 1); frames > 0; frames--) {
        uint32_t last = v->last[MODEL];
        uint32_t shown = field_near(v, MODEL, v->unshown < v->models ? v->unshown : last, last);
        v->unshown = shown + 1 > v->unshown ? shown + 1 : v->unshown;
        dict(v, OTHER);
    }
}

static void listed(vox_state *v, role_name name)
{
    if (v->run > 1) {
        field(v, LIST_ID, v->last[LIST_ID] + 1);
    } else if (name == MATERIAL) {
        v->last[LIST_ID] = field_near(v, FIRST_MATERIAL, 1, 0);
    } else {
        field(v, LIST_ID, 0);
    }
    dict(v, name);
}

static void read_index_map(vox_state *v)
{
    bit_model guessed[3][2] = {0};
    bool written[256] = {false};
    int index = 0;
    int hit = 0;
    for (int i = 0; i < 256; i++) {
        int a = (i + 1) % 256;
        int b = (index + 1) % 256;
        if (!written[a] && bit(v->s, &guessed[hit][0])) {
            index = a;
            hit = 0;
        } else if (!written[b] && b != a && bit(v->s, &guessed[hit][1])) {
            index = b;
            hit = 1;
        } else {
            int64_t passed = below(v->s, 256 - i);
            index = 0;
            while (written[index] || passed-- > 0) {
                index++;
            }
            hit = 2;
        }
        written[index] = true;
        write_byte(v, index);
    }
}

static void read_notes(vox_state *v)
{
    key k = new_key(from_c(""));
    k.unchanged = prior(970);
    k.is_numbers = prior(100);
    k.recent[k.recent_count++] = from_c("");
    number_model numbers = new_number_model();
    string note = from_c("NOTE");
    for (uint32_t count = field_near(v, NOTE_COUNT, 32, 0); count > 0; count--) {
        note = read_value(&v->dicts, &k, &numbers, &note);
        write_string(v, note);
    }
}

static void read_content(vox_state *v, int kind)
{
    switch (kind) {
    case UNKNOWN:
        write_bytes(v, text(v));
        break;
    case PACK:
        field(v, PACK_COUNT, v->models);
        break;
    case SIZE:
        break;
    case RGBA:
        write_byte(v, 0);
        write_byte(v, 4);
        break;
    case XYZI:
    case TDCZ:
        if (!bit(v->s, &v->same_scan)) {
            v->scan = (int)below(v->s, fixed(v->s, 64512) ? 48 : 256);
        }
        write_byte(v, v->scan);
        break;
    case nTRN:
        read_transform(v);
        break;
    case nGRP:
        read_group(v);
        break;
    case nSHP:
        read_shape(v);
        break;
    case LAYR:
        listed(v, LAYER);
        field(v, RESERVED, UINT32_MAX);
        break;
    case MATL:
    case rCAM:
        listed(v, kind == MATL ? MATERIAL : CAMERA);
        break;
    case IMAP:
        read_index_map(v);
        break;
    case NOTE:
        read_notes(v);
        break;
    default:
        dict(v, kind == META ? OTHER : SETTING);
    }
}

static void read_chunk(vox_state *v, int kind)
{
    v->run = kind == v->previous ? v->run + 1 : 1;
    v->previous = kind;
    v->so_far[kind]++;
    if (kind == UNKNOWN) {
        field_near(v, CHUNK_ID, v->last[CHUNK_ID], 0);
    } else {
        write_bytes(v, from_c(IDS[kind]));
    }
    write_int(v, 0);
    write_int(v, 0);
    size_t start = v->out.size;
    read_content(v, kind);
    rewrite_int(v, start - 8, v->out.size - start);
    if (kind == UNKNOWN) {
        string children = text(v);
        rewrite_int(v, start - 4, children.size);
        write_bytes(v, children);
    }
}

string read_vox(stream *s, int models, int height)
{
    vox_state *v = allocate(1, sizeof *v);
    v->s = v->dicts.s = s;
    if (!fixed(s, 65280)) {
        return text(v);
    }
    v->dicts.height = height;
    v->models = (uint32_t)models;
    v->previous = NO_KIND;
    v->node = UINT32_MAX;
    v->same_scan = prior(750);
    for (int f = 0; f < FIELDS; f++) {
        v->expected[f] = prior(FIELD_PRIORS[f]);
    }
    learn_vocabulary(&v->dicts);

    field_near(v, VOX_VERSION, 150, 200);
    bool regular = fixed(s, 64512);
    write_int(v, regular ? 0 : raw(s, 32));
    write_int(v, regular ? 0 : raw(s, 32));
    write_int(v, 0);
    if (regular) {
        write_bytes(v, (string){(const uint8_t[12]){"MAIN"}, 12});
    }
    for (int kind; (kind = next_kind(v)) != END;) {
        read_chunk(v, kind);
    }
    if (!regular) {
        string trailing = text(v);
        rewrite_int(v, 12, trailing.size);
        write_bytes(v, trailing);
    }
    return contents(v->out);
}
