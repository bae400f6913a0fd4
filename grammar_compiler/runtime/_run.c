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
    uint32_t *picked = memory ? malloc(4 * stride) : NULL;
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
    b->memory = memory, b->picked = picked, b->room = room;
    return 1;
}

void batch_pad(const Cascade *c, Batch *b)
{
    for (int slot = 0; slot < c->slots; slot++)
        b->slot[slot][b->size] = (uint16_t)c->sizes[slot];
    b->size++;
}

/* Read one token. `slots`, `backward` and `writes` are constants in the common cases. */
INLINE uint32_t step(const Net *net, const Batch *b, uint32_t state, Py_ssize_t at, int slots, int backward,
                     uint32_t writes)
{
    for (int k = 0; k < slots; k++) {
        int slot = backward ? slots - 1 - k : k;
        uint16_t value = b->slot[slot][at];
        uint32_t cell = state + net->column[slot][value];
        state = net->next[cell];
        if (writes >> slot & 1)
            b->slot[slot][at] = net->out[cell] == COPY ? value : net->out[cell];
    }
    return state;
}

INLINE void scan(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t first, Py_ssize_t last, int slots,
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
        state[lane] = net->start;
    }
    at[lanes] = from + way * length;
    for (int lane = 0; lane < lanes; lane++)
        if (way * (at[lane + 1] - at[lane]) < shortest)
            shortest = way * (at[lane + 1] - at[lane]);
    if (lanes == 1)
        shortest = 0;
    for (Py_ssize_t i = 0; i < shortest; i++)
        for (int lane = 0; lane < LANES; lane++)
            state[lane] = step(net, b, state[lane], at[lane] + way * i, slots, backward, writes);
    for (int lane = 0; lane < lanes; lane++) {
        uint32_t own = state[lane];
        for (Py_ssize_t i = at[lane] + way * shortest; i != at[lane + 1]; i += way)
            own = step(net, b, own, i, slots, backward, writes);
    }
}

INLINE void run_at(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count, int slots, int backward,
                   uint32_t writes)
{
    const uint32_t *picked = b->picked;
    int way = backward ? -1 : 1;
    if (net->reach < 0 ? count * 40 > b->size : count * (net->reach + 1) > b->size) {
        scan(c, net, b, picked[0], picked[count - 1], slots, backward, writes);
        return;
    }
    for (Py_ssize_t k = 0; k < count; k++) {
        Py_ssize_t at = picked[k], last = at;
        if (net->reach < 0) {
            for (Py_ssize_t i = at; b->slot[0][i] != c->sizes[0]; i++)
                if (k + 1 < count && picked[k + 1] == i)
                    last = picked[++k];
            scan(c, net, b, at, last, slots, backward, writes);
            continue;
        }
        uint32_t state = net->start;
        for (int back = net->reach; back > 0; back--)
            state = step(net, b, state, at - way * back, slots, backward, 0);
        step(net, b, state, at, slots, backward, writes);
    }
}

static Py_ssize_t pick(const Cascade *c, const Net *net, const Batch *b)
{
    const uint16_t *keys = b->slot[net->key];
    const uint8_t *hot = net->hot[net->key];
    uint32_t *picked = b->picked;
    Py_ssize_t count = 0, kept = 0;
    for (Py_ssize_t at = 0; at < b->size; at++) {
        picked[count] = (uint32_t)at;
        count += hot[keys[at]];
    }
    if (net->key == c->slots - 1)
        return count;
    for (Py_ssize_t k = 0; k < count; k++) {
        uint32_t at = picked[kept] = picked[k];
        kept += net->hot[0][b->slot[0][at]] & net->hot[1][b->slot[1][at]] & net->hot[2][b->slot[2][at]];
    }
    return kept;
}

void run_cascade(const Cascade *c, Batch *b)
{
    for (int slot = 0; slot < c->slots; slot++)
        for (int i = 0; i < MAX_REACH; i++)
            b->slot[slot][b->size + i] = (uint16_t)c->sizes[slot];
    for (const Net *net = c->nets; net < c->nets + c->net_count; net++) {
        Py_ssize_t count = pick(c, net, b);
        if (!count)
            continue;
        if (c->slots != 4)
            run_at(c, net, b, count, c->slots, net->backward, net->writes);
        else if (net->backward)
            net->writes == 8 ? run_at(c, net, b, count, 4, 1, 8) : run_at(c, net, b, count, 4, 1, 15);
        else
            net->writes == 8 ? run_at(c, net, b, count, 4, 0, 8) : run_at(c, net, b, count, 4, 0, 15);
    }
}
