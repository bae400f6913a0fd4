/* Running the nets, one after another, over a batch of sentences.
 *
 * A net is run only where it can change something. If its state depends on the last few tokens
 * alone, it starts just that far before each such token. Otherwise it reads whole sentences. */
#include "_tables.h"

#if defined(_MSC_VER)
#define INLINE static __forceinline
#else
#define INLINE static inline __attribute__((always_inline))
#endif
#define LANES 8 /* stretches read side by side, since each step has to wait for the one before it */

void batch_free(Batch *b) { free(b->memory), free(b->picked); }

int batch_reserve(const Cascade *c, Batch *b, Py_ssize_t room)
{
    if (b->memory && room <= b->room)
        return 1;
    room = room > 2 * b->room ? room : 2 * b->room;
    size_t stride = (size_t)room + 2 * MAX_REACH;
    uint16_t *memory = room < INT32_MAX ? calloc(stride * (size_t)c->slots, 2) : NULL;
    uint32_t *picked = memory ? malloc(4 * (2 * stride + c->sizes[TAG] + 3)) : NULL;
    if (!picked)
        return free(memory), 0;
    for (int slot = 0; slot < c->slots; slot++) {
        uint16_t *values = memory + stride * (size_t)slot + MAX_REACH;
        if (b->memory)
            memcpy(values, b->slot[slot], 2 * (size_t)b->size);
        for (int i = 1; i <= MAX_REACH; i++)
            values[-i] = (uint16_t)c->sizes[slot];
        b->slot[slot] = values;
    }
    batch_free(b);
    b->memory = memory, b->room = room;
    b->picked = picked, b->by_tag = picked + stride, b->tag_starts = picked + 2 * stride;
    return 1;
}

void batch_pad(const Cascade *c, Batch *b)
{
    for (int slot = 0; slot < c->slots; slot++)
        b->slot[slot][b->size] = (uint16_t)c->sizes[slot];
    b->size++;
}

/* A net and the slots that it reads, laid side by side. */
typedef struct {
    const uint32_t *next;
    const uint16_t *column[MAX_SLOTS];
    uint16_t *values[MAX_SLOTS];
    uint32_t start;
} Reader;

/* The masks are over the slots that are read: those that are written, and those whose value makes
 * no difference. In the usual cases they and the number of slots are constants. */
INLINE uint32_t read_slot(const Reader *r, uint32_t state, Py_ssize_t at, int k, uint32_t writes, uint32_t ignores)
{
    uint16_t value = r->values[k][at];
    uint32_t cell = state + (ignores >> k & 1 ? 0 : r->column[k][value]);
    if (writes >> k & 1) {
        uint16_t out = (uint16_t)r->next[cell + 1], copies = -(out == COPY); /* a mask, since a branch here could not be foreseen */
        r->values[k][at] = (value & copies) | (out & ~copies);
    }
    return r->next[cell];
}

INLINE uint32_t step(const Reader *r, uint32_t state, Py_ssize_t at, int slots, uint32_t writes, uint32_t ignores)
{
    for (int k = 0; k < slots; k++)
        state = read_slot(r, state, at, k, writes, ignores);
    return state;
}

static int earlier(const void *first, const void *second)
{
    return (*(const uint32_t *)first > *(const uint32_t *)second) - (*(const uint32_t *)first < *(const uint32_t *)second);
}

INLINE void scan(const Cascade *c, const Reader *r, const Batch *b, Py_ssize_t first, Py_ssize_t last, int slots,
                 int backward, uint32_t writes)
{
    const uint16_t *words = b->slot[0];
    int way = backward ? -1 : 1;
    Py_ssize_t at[LANES + 1], shortest = b->size;
    uint32_t state[LANES];
    Py_ssize_t from = backward ? last : first, length = last - first + 1;
    int lanes = length >= 64 * LANES ? LANES : 1;
    /* Each lane starts at the nearest sentence edge before its share. */
    for (int lane = 0; lane < lanes; lane++) {
        at[lane] = from + way * (length * lane / lanes);
        while (words[at[lane] - way] != c->sizes[0])
            at[lane] -= way;
        state[lane] = r->start;
    }
    at[lanes] = from + way * length;
    for (int lane = 0; lane < lanes; lane++)
        if (way * (at[lane + 1] - at[lane]) < shortest)
            shortest = way * (at[lane + 1] - at[lane]);
    if (lanes == 1)
        shortest = 0;
    for (Py_ssize_t i = 0; i < shortest; i++)
        for (int slot = 0; slot < slots; slot++)
            for (int lane = 0; lane < LANES; lane++)
                state[lane] = read_slot(r, state[lane], at[lane] + way * i, slot, writes, 0);
    for (int lane = 0; lane < lanes; lane++) {
        uint32_t own = state[lane];
        for (Py_ssize_t i = at[lane] + way * shortest; i != at[lane + 1]; i += way)
            own = step(r, own, i, slots, writes, 0);
    }
}

/* A net of unbounded reach reads each sentence that has a picked token, once. */
INLINE void run_far(const Cascade *c, const Reader *r, const Batch *b, Py_ssize_t count, int slots, int backward,
                    uint32_t writes)
{
    int all = count * 40 > b->size;
    if (!all)
        qsort(b->picked, (size_t)count, 4, earlier);
    for (Py_ssize_t k = 0; k < (all ? 1 : count); k++) {
        Py_ssize_t first = all ? 0 : b->picked[k], last = all ? b->size - 1 : first;
        for (Py_ssize_t at = first; !all && k + 1 < count && b->slot[WORD][at] != c->sizes[WORD]; at++)
            if (b->picked[k + 1] == at)
                last = b->picked[++k];
        scan(c, r, b, first, last, slots, backward, writes);
    }
}

/* `note` marks the note among the slots that are read. In a context it makes no difference. */
INLINE void run_near(const Reader *r, const Batch *b, Py_ssize_t count, int reach, int slots, int way, uint32_t writes,
                     uint32_t note)
{
    Py_ssize_t k = 0;
    for (; reach && k + LANES <= count; k += LANES) {
        const uint32_t *at = b->picked + k;
        uint32_t state[LANES];
        for (int lane = 0; lane < LANES; lane++)
            state[lane] = r->start;
        for (Py_ssize_t back = reach; back > 0; back--)
            for (int slot = 0; slot < slots; slot++)
                for (int lane = 0; lane < LANES; lane++)
                    state[lane] = read_slot(r, state[lane], at[lane] - way * back, slot, 0, note);
        for (int slot = 0; slot < slots; slot++)
            for (int lane = 0; lane < LANES; lane++)
                state[lane] = read_slot(r, state[lane], at[lane], slot, writes, 0);
    }
    for (; k < count; k++) {
        Py_ssize_t at = b->picked[k];
        uint32_t state = r->start;
        for (int back = reach; back > 0; back--)
            state = step(r, state, at - way * back, slots, 0, note);
        step(r, state, at, slots, writes, 0);
    }
}

INLINE void run_reading(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count, int slots)
{
    Reader r;
    uint32_t writes = 0, last = 1u << (slots - 1), note = net->backward ? 1 : last;
    r.next = net->next, r.start = net->start;
    for (int k = 0; k < slots; k++) {
        r.column[k] = net->column[net->reads[k]], r.values[k] = b->slot[net->reads[k]];
        writes |= (net->writes >> net->reads[k] & 1) << k;
    }
    int only_notes = slots > 1 && net->writes == 1u << (c->slots - 1);
    if (net->reach < 0 && slots <= 3 && writes == last)
        run_far(c, &r, b, count, slots, net->backward, last);
    else if (net->reach < 0 && slots <= 3 && writes == 1)
        run_far(c, &r, b, count, slots, net->backward, 1);
    else if (net->reach < 0 && slots == 3 && writes == 6)
        run_far(c, &r, b, count, slots, net->backward, 6);
    else if (net->reach < 0)
        run_far(c, &r, b, count, slots, net->backward, writes);
    else if (!only_notes)
        run_near(&r, b, count, net->reach, slots, net->backward ? -1 : 1, writes, 0);
    else if (note == 1)
        run_near(&r, b, count, net->reach, slots, -1, 1, 1);
    else
        run_near(&r, b, count, net->reach, slots, 1, last, last);
}

static void run_net(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count)
{
    switch (net->read_count) { /* a copy of the loops for each usual number of slots */
    case 1: run_reading(c, net, b, count, 1); break;
    case 2: run_reading(c, net, b, count, 2); break;
    case 3: run_reading(c, net, b, count, 3); break;
    case 4: run_reading(c, net, b, count, 4); break;
    case 5: run_reading(c, net, b, count, 5); break;
    case 6: run_reading(c, net, b, count, 6); break;
    default: run_reading(c, net, b, count, net->read_count);
    }
}

/* No net changes a tag, so one sorting by tag serves them all. */
static void sort_by_tag(const Cascade *c, Batch *b)
{
    uint32_t *starts = b->tag_starts;
    memset(starts, 0, 4 * ((size_t)c->sizes[TAG] + 3));
    for (Py_ssize_t at = 0; at < b->size; at++)
        starts[b->slot[TAG][at] + 2]++;
    for (uint32_t tag = 0; tag < c->sizes[TAG]; tag++)
        starts[tag + 2] += starts[tag + 1];
    for (Py_ssize_t at = 0; at < b->size; at++)
        b->by_tag[starts[b->slot[TAG][at] + 1]++] = (uint32_t)at;
}

/* List the tokens that the net might change. `before` is the length of the last net's list.
 * The loops have no branch that depends on the text. */
static Py_ssize_t pick(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t before)
{
    const uint16_t *words = b->slot[WORD], *categories = b->slot[CATEGORY], *keys = b->slot[net->key];
    const uint8_t *hot_words = net->hot[WORD], *hot_categories = net->hot[CATEGORY], *hot = net->hot[net->key];
    uint32_t *picked = b->picked;
    Py_ssize_t count = 0;
    if (net->key == TAG) {
        for (uint32_t k = 0; k < net->tag_count; k++)
            for (uint32_t i = b->tag_starts[net->tags[k]], end = b->tag_starts[net->tags[k] + 1]; i < end; i++) {
                uint32_t at = picked[count] = b->by_tag[i];
                count += hot_words[words[at]] & hot_categories[categories[at]];
            }
    } else if (net->follows) {
        for (Py_ssize_t k = 0; k < before; k++) {
            uint32_t at = picked[count] = picked[k];
            count += hot[keys[at]];
        }
    } else if (net->everywhere)
        count = b->size;
    else
        for (Py_ssize_t at = 0, end = b->size; at < end; at++) {
            picked[count] = (uint32_t)at;
            count += hot[keys[at]];
        }
    return count;
}

void run_cascade(const Cascade *c, Batch *b)
{
    for (int slot = 0; slot < c->slots; slot++)
        for (int i = 0; i < MAX_REACH; i++)
            b->slot[slot][b->size + i] = (uint16_t)c->sizes[slot];
    sort_by_tag(c, b);
    uint64_t present = 0;
    for (Py_ssize_t at = 0; at < b->size; at++)
        present |= (uint64_t)1 << b->slot[TAG][at] % 64;
    for (Py_ssize_t n = 0, count = 0; n < c->net_count; n++) {
#ifdef __GNUC__
        const Net *soon = &c->nets[n + 2 < c->net_count ? n + 2 : n];
        __builtin_prefetch(soon), __builtin_prefetch(soon->hot), __builtin_prefetch(soon->reads), __builtin_prefetch(&soon->key);
#endif
        count = (c->gates[n] ? c->gates[n] & present : (uint64_t)count) ? pick(c, &c->nets[n], b, count) : 0;
        if (count)
            run_net(c, &c->nets[n], b, count);
    }
}
