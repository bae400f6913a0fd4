/* Running a block: each token through the pairs of nets that could change it.
 *
 * A pair acts only on a blank note, and sees no other token's note. So no walk has to wait for
 * another, and all of them advance together, a layer at a time, with no branch that depends on the text. */
#include "_tables.h"

#define STRETCH 256 /* tokens taken at a time */
#define WALKS 768   /* walks made at a time */

typedef struct {
    uint32_t at, state, pair, note;
} Walk;

INLINE int lowest_bit(uint64_t bits)
{
#ifdef __GNUC__
    return __builtin_ctzll(bits);
#else
    int bit = 0;
    for (; !(bits & 1); bits >>= 1)
        bit++;
    return bit;
#endif
}

INLINE void advance(const Window *w, const Layer *layers, int depth, const Batch *b, Walk *walks, int count)
{
    const uint32_t *cells = w->cells;
    const uint16_t *values[4];
    const uint8_t *columns[4];
    size_t pairs = (size_t)w->pairs;
    for (int k = 0; k < depth; k++)
        values[k] = b->slot[layers[k].slot] + layers[k].offset, columns[k] = layers[k].columns;
    for (Walk *walk = walks; walk < walks + count; walk++) {
        uint32_t state = walk->state;
        for (int k = 0; k < depth; k++)
            state = cells[state + columns[k][values[k][walk->at] * pairs + walk->pair]];
        walk->state = state;
    }
}

/* Take each walk through its net to a new note, and set it at the start of its net in the `next` window.
 * Those whose note is then blank are dropped. Returns how many are left. */
static int walk_window(const Window *w, const Window *next, const Batch *b, Walk *walks, int count)
{
    const Layer *layer = w->layers, *notes = layer + w->layer_count - 1;
    for (; notes - layer >= 4; layer += 4)
        advance(w, layer, 4, b, walks, count);
    if (notes - layer >= 2)
        advance(w, layer, 2, b, walks, count), layer += 2;
    if (layer < notes)
        advance(w, layer, 1, b, walks, count);
    const uint32_t *cells = w->cells;
    const uint8_t *columns = notes->columns;
    size_t pairs = (size_t)w->pairs;
    Walk *kept = walks;
    for (const Walk *walk = walks; walk < walks + count; walk++) {
        uint32_t pair = walk->pair, note = written((uint16_t)walk->note, cells[walk->state + columns[walk->note * pairs + pair]]);
        *kept = (Walk){walk->at, next->starts[pair], pair, note};
        kept += note != 0;
    }
    return (int)(kept - walks);
}

void run_block(const Cascade *c, const Block *block, const Batch *b)
{
    /* A queue of tokens, each with the pairs that it has yet to meet. It meets the first, and joins the queue again. */
    uint64_t waiting[STRETCH + WALKS + 1];
    uint32_t places[STRETCH + WALKS + 1];
    Walk walks[WALKS];
    const uint16_t *words = b->slot[WORD], *tags = b->slot[TAG], *categories = b->slot[CATEGORY];
    const uint64_t *by_word = block->hot[WORD], *by_tag = block->hot[TAG], *by_category = block->hot[CATEGORY];
    uint16_t *notes = b->slot[c->slots - 1];
    int queued = 0;
    for (Py_ssize_t at = 0; at < b->size || queued;) {
        for (Py_ssize_t end = Py_MIN(b->size, at + STRETCH - queued); at < end; at++) {
            uint64_t pairs = waiting[queued] = by_word[words[at]] & by_tag[tags[at]] & by_category[categories[at]];
            places[queued] = (uint32_t)at;
            queued += pairs != 0;
        }
        int count = 0;
        for (; count < queued && count < WALKS; count++) {
            uint64_t pairs = waiting[count];
            uint32_t pair = (uint32_t)lowest_bit(pairs);
            walks[count] = (Walk){places[count], block->left.starts[pair], pair, 0};
            waiting[queued] = pairs &= pairs - 1, places[queued] = places[count];
            queued += pairs != 0;
        }
        if ((queued -= count))
            memmove(waiting, waiting + count, 8 * (size_t)queued), memmove(places, places + count, 4 * (size_t)queued);
        count = walk_window(&block->left, &block->right, b, walks, count);
        if (block->right.layer_count)
            count = walk_window(&block->right, &block->right, b, walks, count);
        for (const Walk *walk = walks; walk < walks + count; walk++)
            notes[walk->at] = notes[walk->at] ? notes[walk->at] : (uint16_t)walk->note;
    }
}
