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

/* Read one token. `slots`, `backward` and `writes` are constants in the common cases. */
INLINE uint32_t step(const Net *net, const Batch *b, uint32_t state, Py_ssize_t at, int slots, int backward,
                     uint32_t writes)
{
    for (int k = 0; k < slots; k++) {
        int slot = backward ? slots - 1 - k : k;
        if (!writes && slot == slots - 1) { /* in a context, the note makes no difference */
            state = net->next[state];
            continue;
        }
        uint16_t value = b->slot[slot][at];
        uint32_t cell = state + net->column[slot][value];
        state = net->next[cell];
        if (writes >> slot & 1)
            b->slot[slot][at] = net->out[cell] == COPY ? value : net->out[cell];
    }
    return state;
}

static int earlier(const void *first, const void *second)
{
    return (*(const uint32_t *)first > *(const uint32_t *)second) - (*(const uint32_t *)first < *(const uint32_t *)second);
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

INLINE void run_near(const Net *net, const Batch *b, Py_ssize_t count, int reach, int slots, int backward,
                     uint32_t writes)
{
    for (Py_ssize_t k = 0; k < count; k++) {
        Py_ssize_t at = b->picked[k];
        uint32_t state = net->start;
        for (int back = reach; back > 0; back--)
            state = step(net, b, state, backward ? at + back : at - back, slots, backward, 0);
        step(net, b, state, at, slots, backward, writes);
    }
}

/* A net of unbounded reach reads each sentence that has a picked token, once. */
INLINE void run_far(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count, int slots, int backward,
                    uint32_t writes)
{
    if (count * 40 > b->size) {
        scan(c, net, b, 0, b->size - 1, slots, backward, writes);
        return;
    }
    qsort(b->picked, (size_t)count, 4, earlier);
    for (Py_ssize_t k = 0; k < count; k++) {
        Py_ssize_t first = b->picked[k], last = first;
        for (Py_ssize_t at = first; k + 1 < count && b->slot[WORD][at] != c->sizes[WORD]; at++)
            if (b->picked[k + 1] == at)
                last = b->picked[++k];
        scan(c, net, b, first, last, slots, backward, writes);
    }
}

static void run_net(const Cascade *c, const Net *net, const Batch *b, Py_ssize_t count)
{
    const uint32_t note = 8;
    int usual = c->slots == 4 && net->writes == note;
    if (net->reach < 0 && !usual)
        run_far(c, net, b, count, c->slots, net->backward, net->writes);
    else if (net->reach < 0)
        net->backward ? run_far(c, net, b, count, 4, 1, note) : run_far(c, net, b, count, 4, 0, note);
    else if (!usual)
        run_near(net, b, count, net->reach, c->slots, net->backward, net->writes);
    else if (net->reach == 2)
        net->backward ? run_near(net, b, count, 2, 4, 1, note) : run_near(net, b, count, 2, 4, 0, note);
    else if (net->reach == 1)
        net->backward ? run_near(net, b, count, 1, 4, 1, note) : run_near(net, b, count, 1, 4, 0, note);
    else
        run_near(net, b, count, net->reach, 4, net->backward, note);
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
    sort_by_tag(c, b);
    Py_ssize_t count = 0;
    for (const Net *net = c->nets; net < c->nets + c->net_count; net++)
        if ((count = pick(c, net, b, count)))
            run_net(c, net, b, count);
}
