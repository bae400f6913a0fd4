/* Running the nets, one after another, over a batch of sentences.
 *
 * A net is run only where it can change something. If its state depends on the last few tokens
 * alone, it starts just that far before each such token. Otherwise it reads whole sentences.
 * Most nets are in blocks, which _blocks.c runs. */
#include "_tables.h"

#define LANES 4 /* stretches read side by side, since each step has to wait for the one before it */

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

/* `writes` is a mask over the slots that are read. In the usual cases it and the number of slots are constants. */
INLINE uint32_t read_slot(const Reader *r, uint32_t state, Py_ssize_t at, int k, uint32_t writes)
{
    uint16_t value = r->values[k][at];
    uint32_t cell = state + r->column[k][value];
    if (writes >> k & 1)
        r->values[k][at] = written(value, r->next[cell + 1]);
    return r->next[cell];
}

INLINE uint32_t step(const Reader *r, uint32_t state, Py_ssize_t at, int slots, uint32_t writes)
{
    for (int k = 0; k < slots; k++)
        state = read_slot(r, state, at, k, writes);
    return state;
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
                state[lane] = read_slot(r, state[lane], at[lane] + way * i, slot, writes);
    for (int lane = 0; lane < lanes; lane++) {
        uint32_t own = state[lane];
        for (Py_ssize_t i = at[lane] + way * shortest; i != at[lane + 1]; i += way)
            own = step(r, own, i, slots, writes);
    }
}

/* A net of unbounded reach reads each sentence that has a picked token, once. */
INLINE void run_far(const Cascade *c, const Reader *r, const Batch *b, Py_ssize_t count, int slots, int backward,
                    uint32_t writes)
{
    int all = count * 40 > b->size;
    for (Py_ssize_t k = 0; k < (all ? 1 : count); k++) {
        Py_ssize_t first = all ? 0 : b->picked[k], last = all ? b->size - 1 : first;
        for (Py_ssize_t at = first; !all && k + 1 < count && b->slot[WORD][at] != c->sizes[WORD]; at++)
            if (b->picked[k + 1] == at)
                last = b->picked[++k];
        scan(c, r, b, first, last, slots, backward, writes);
    }
}

INLINE void run_near(const Reader *r, const Batch *b, Py_ssize_t count, int reach, int slots, int way, uint32_t writes)
{
    for (Py_ssize_t k = 0; k < count; k++) {
        Py_ssize_t at = b->picked[k];
        uint32_t state = r->start;
        for (int back = reach; back > 0; back--)
            state = step(r, state, at - way * back, slots, 0);
        step(r, state, at, slots, writes);
    }
}

INLINE void run_reading(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count, int slots)
{
    Reader r;
    uint32_t writes = 0, last = 1u << (slots - 1);
    r.next = net->next, r.start = net->start;
    for (int k = 0; k < slots; k++) {
        r.column[k] = net->column[net->reads[k]], r.values[k] = b->slot[net->reads[k]];
        writes |= (net->writes >> net->reads[k] & 1) << k;
    }
    int far = net->reach < 0 || net->everywhere;
    if (far && slots <= 3 && writes == last)
        run_far(c, &r, b, count, slots, net->backward, last);
    else if (far && slots <= 3 && writes == 1)
        run_far(c, &r, b, count, slots, net->backward, 1);
    else if (far && slots == 3 && writes == 6)
        run_far(c, &r, b, count, slots, net->backward, 6);
    else if (far)
        run_far(c, &r, b, count, slots, net->backward, writes);
    else
        run_near(&r, b, count, net->reach, slots, net->backward ? -1 : 1, writes);
}

static void run_net(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count)
{
    switch (net->read_count) { /* a copy of the loops for each usual number of slots */
    case 1: run_reading(c, net, b, count, 1); break;
    case 2: run_reading(c, net, b, count, 2); break;
    case 3: run_reading(c, net, b, count, 3); break;
    case 4: run_reading(c, net, b, count, 4); break;
    default: run_reading(c, net, b, count, net->read_count);
    }
}

/* No net changes a tag, so one sorting by tag serves them all. */
static void sort_by_tag(const Cascade *c, const Batch *b)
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

/* List the tokens that the net might change. `before` is the length of the last net's list, or -1 if it left none.
 * A net of unbounded reach gets them in order. The loops have no branch that depends on the text. */
static Py_ssize_t pick(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t before, int *sorted)
{
    const uint16_t *words = b->slot[WORD], *categories = b->slot[CATEGORY], *keys = b->slot[net->key];
    const uint8_t *hot_words = net->hot[WORD], *hot_categories = net->hot[CATEGORY], *hot = net->hot[net->key];
    uint32_t *picked = b->picked;
    Py_ssize_t count = 0;
    if (net->reach >= 0 && net->follows && before >= 0) {
        for (Py_ssize_t k = 0; k < before; k++) {
            uint32_t at = picked[count] = picked[k];
            count += hot[keys[at]];
        }
    } else if (net->reach >= 0 && net->key == TAG) {
        if (!*sorted)
            sort_by_tag(c, b), *sorted = 1;
        for (uint32_t k = 0; k < net->tag_count; k++)
            for (uint32_t i = b->tag_starts[net->tags[k]], end = b->tag_starts[net->tags[k] + 1]; i < end; i++) {
                uint32_t at = picked[count] = b->by_tag[i];
                count += hot_words[words[at]] & hot_categories[categories[at]];
            }
    } else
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
    uint64_t present = 0;
    for (Py_ssize_t at = 0; at < b->size; at++)
        present |= (uint64_t)1 << b->slot[TAG][at] % 64;
    Py_ssize_t count = -1;
    int sorted = 0;
    for (const Net *net = c->nets; net < c->nets + c->net_count; net += net->block ? net->block->net_count : 1)
        if (!(net->gate & present) || (net->follows && !count && !net->block))
            count = 0;
        else if (net->block)
            run_block(c, net->block, b), count = -1;
        else if (net->everywhere)
            run_net(c, net, b, b->size), count = -1;
        else if ((count = pick(c, net, b, count, &sorted)))
            run_net(c, net, b, count);
}
