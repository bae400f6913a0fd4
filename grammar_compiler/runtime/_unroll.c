/* Unrolling the nets of rule groups, so that a token's many nets can be walked side by side.
 *
 * A net of bounded reach only ever reads a few tokens from its start state. Unrolled over those, it
 * is a machine without cycles, which has a layer for each slot of each token. Minimised, that is far
 * smaller than the net, and the layers in which no state branches fall away.
 *
 * A row's first cell leads back to the row. So column 0 carries a net through a layer that only others need. */
#include "_tables.h"

#define MAX_COLUMNS 254
#define MAX_CELLS 100000 /* a larger net is run as it is */

/* One layer of one net. Each of `to` is first a row of the next layer, and in the end a cell of the window. */
typedef struct {
    uint32_t *to, rows, width;
    int back, slot;
    uint16_t columns[MAX_COLUMNS]; /* the net's own, in order of first use */
    uint8_t number[2 * MAX_COLUMNS]; /* for each of the net's columns, its place in `columns`, from 1 */
} Sheet;

/* The net's column for a value `back` tokens from the one that it may change. Notes there make no
 * difference, and since a pad is a pad in all slots, it is enough to look for it among the tags. */
static uint16_t column_at(const Cascade *c, const Net *net, const Sheet *s, uint32_t value)
{
    int matters = value == c->sizes[s->slot] ? s->back && s->slot == TAG : !s->back || s->slot != c->slots - 1;
    return net->column[s->slot][matters ? value : 0];
}

/* Follow the net from its start. Returns the number of sheets, of which the last holds outputs; or 0. */
static int spread(const Cascade *c, const Net *net, Sheet *sheets, uint32_t *scratch)
{
    uint32_t *states = scratch, *reached = states + net->size, *places = reached + net->size, rows = 1;
    states[0] = net->start;
    for (int count = 0;; count++) {
        Sheet *s = &sheets[count];
        s->back = net->reach - count / net->read_count, s->slot = net->reads[count % net->read_count], s->rows = rows;
        for (uint32_t value = 0; value <= c->sizes[s->slot]; value++) {
            uint16_t column = column_at(c, net, s, value);
            if (!s->number[column])
                s->columns[s->width++] = column, s->number[column] = (uint8_t)s->width;
        }
        if (!(s->to = zeroed((size_t)rows * s->width, 4)))
            return 0;
        int last = !s->back && s->slot == c->slots - 1;
        rows = 0;
        for (uint32_t row = 0, *to = s->to; row < s->rows; row++)
            for (uint32_t k = 0; k < s->width; k++) {
                uint32_t target = net->next[states[row] + s->columns[k] + last];
                if (!last && !places[target])
                    reached[rows++] = target, places[target] = rows;
                *to++ = last ? target : places[target] - 1;
            }
        if (last)
            return count + 1;
        for (uint32_t row = 0; row < rows; row++)
            places[states[row] = reached[row]] = 0;
    }
}

/* Leave one of each set of columns that are alike in all rows. `merged` gets their new numbers, from 1. */
static uint32_t merge_columns(const Sheet *s, uint8_t *kept, uint8_t *merged)
{
    uint32_t width = 0;
    for (uint32_t k = 0; k < s->width; k++) {
        uint32_t twin = 0;
        for (uint32_t row = 0; twin < width && row < s->rows;)
            if (s->to[row * s->width + k] == s->to[row * s->width + kept[twin]])
                row++;
            else
                twin++, row = 0;
        if (twin == width)
            kept[width++] = (uint8_t)k;
        merged[k] = (uint8_t)(twin + 1);
    }
    return width;
}

/* Add a sheet's rows to the window, one of each set that are alike. `cells` gets where each row went. */
static int add_rows(Cascade *c, Window *w, const Sheet *s, const uint8_t *kept, uint32_t width, uint32_t *cells)
{
    size_t need = w->size + (size_t)s->rows * (width + 1), mask = mask_for(2 * (size_t)s->rows), before = w->size;
    if (need > w->room) {
        uint32_t *larger = realloc(w->cells, 4 * (w->room = 2 * need));
        if (!larger)
            return PyErr_NoMemory(), 0;
        w->cells = larger;
    }
    uint32_t *seen = zeroed(mask + 1, 4);
    for (uint32_t row = 0; seen && row < s->rows; row++) {
        uint32_t *own = w->cells + w->size + 1;
        uint64_t hash = 0;
        for (uint32_t k = 0; k < width; k++)
            hash = mixed(hash, own[k] = s->to[row * s->width + kept[k]]);
        size_t at = hash & mask;
        while (seen[at] && memcmp(w->cells + seen[at], own, 4 * (size_t)width))
            at = (at + 1) & mask;
        if (!seen[at])
            own[-1] = (uint32_t)w->size, seen[at] = (uint32_t)w->size + 1, w->size += width + 1;
        cells[row] = seen[at] - 1;
    }
    free(seen);
    return seen && spend(c, 4 * (w->size - before));
}

/* Minimise a sheet and put it in the window. `cells` has the places of the next sheet's rows, and gets this one's. */
static int add_sheet(Cascade *c, Window *w, const Net *net, int pair, Sheet *s, int last, uint32_t *cells)
{
    uint8_t kept[MAX_COLUMNS], merged[MAX_COLUMNS];
    for (uint32_t i = 0; !last && i < s->rows * s->width; i++)
        s->to[i] = cells[s->to[i]];
    uint32_t width = merge_columns(s, kept, merged);
    if (width == 1 && !last) {
        for (uint32_t row = 0; row < s->rows; row++)
            cells[row] = s->to[row * s->width];
        return 1;
    }
    Layer *layer = &w->layers[(w->reach - s->back) * c->slots + (net->backward ? c->slots - 1 - s->slot : s->slot)];
    size_t size = ((size_t)c->sizes[s->slot] + 1) * (size_t)w->pairs;
    if (!layer->columns && !(spend(c, size) && (layer->columns = zeroed(size, 1))))
        return 0;
    layer->slot = s->slot, layer->offset = net->backward ? s->back : -s->back;
    for (uint32_t value = 0; value <= c->sizes[s->slot]; value++)
        layer->columns[(size_t)value * w->pairs + pair] = merged[s->number[column_at(c, net, s, value)] - 1];
    return add_rows(c, w, s, kept, width, cells);
}

static int unroll(Cascade *c, Window *w, const Net *net, int pair)
{
    int most = (net->reach + 1) * net->read_count;
    Sheet *sheets = zeroed((size_t)most, sizeof(Sheet));
    uint32_t *scratch = sheets ? zeroed(3 * (size_t)net->size, 4) : NULL;
    int count = scratch ? spread(c, net, sheets, scratch) : 0, sound = count > 0;
    for (int k = count - 1; sound && k >= 0; k--)
        sound = add_sheet(c, w, net, pair, &sheets[k], k == count - 1, scratch);
    if (sound)
        w->starts[pair] = scratch[0];
    for (int k = 0; sheets && k < most; k++)
        free(sheets[k].to);
    free(sheets), free(scratch);
    return sound;
}

/* `nets` has each pair's net for this window. A pair without one stays in the first row, whose column 1 copies its note. */
static int build_window(Cascade *c, Window *w, Net **nets, int pairs, int backward)
{
    w->pairs = pairs;
    for (int pair = 0; pair < pairs; pair++)
        if (nets[pair] && nets[pair]->reach > w->reach)
            w->reach = nets[pair]->reach;
    int most = (w->reach + 1) * c->slots;
    if (!(w->layers = zeroed((size_t)most, sizeof(Layer))) || !(w->cells = zeroed(w->room = w->size = 2, 4)))
        return 0;
    w->cells[1] = as_cell(COPY);
    w->layer_count = most;
    for (int pair = 0; pair < pairs; pair++)
        if (nets[pair] && !unroll(c, w, nets[pair], pair))
            return 0;
    uint8_t *notes = w->layers[w->reach * c->slots + (backward ? 0 : c->slots - 1)].columns;
    for (int pair = 0; notes && pair < pairs; pair++)
        for (uint32_t note = 0; !nets[pair] && note < c->sizes[c->slots - 1]; note++)
            notes[(size_t)note * pairs + pair] = 1;
    w->layer_count = 0;
    for (int k = 0; k < most; k++)
        if (w->layers[k].columns)
            w->layers[w->layer_count++] = w->layers[k];
    return 1;
}

static int can_unroll(const Cascade *c, const Net *net)
{
    int fits = net->reach >= 0 && net->writes == 1u << (c->slots - 1) && net->size <= MAX_CELLS;
    for (int slot = 0; fits && slot < c->slots; slot++) /* the pad's column is the last */
        fits = net->column[slot][c->sizes[slot]] >> (net->writes >> slot & 1) < MAX_COLUMNS;
    return fits;
}

static int opens_pair(const Cascade *c, const Net *net)
{
    int note = c->slots - 1;
    return !net->backward && can_unroll(c, net) && !memchr(net->hot[note] + 1, 1, c->sizes[note]);
}

static int build_block(Cascade *c, Block *block, Net **lefts, Net **rights, int pairs)
{
    for (int slot = WORD; slot <= CATEGORY; slot++) {
        if (!spend(c, 8 * (size_t)c->sizes[slot]) || !(block->hot[slot] = zeroed((size_t)c->sizes[slot] + 1, 8)))
            return 0;
        for (int pair = 0; pair < pairs; pair++)
            for (uint32_t value = 0; value < c->sizes[slot]; value++)
                block->hot[slot][value] |= (uint64_t)lefts[pair]->hot[slot][value] << pair;
    }
    for (int pair = 1; pair < pairs; pair++)
        lefts[0]->gate |= lefts[pair]->gate;
    return build_window(c, &block->left, lefts, pairs, 0) && build_window(c, &block->right, rights, pairs, 1);
}

int find_blocks(Cascade *c)
{
    for (Net *net = c->nets, *end = net + c->net_count; net < end;) {
        Net *lefts[MAX_PAIRS], *rights[MAX_PAIRS], *first = net;
        int pairs = 0;
        for (; pairs < MAX_PAIRS && net < end && opens_pair(c, net); pairs++) {
            lefts[pairs] = net++;
            rights[pairs] = net < end && net->backward && net->follows && can_unroll(c, net) ? net++ : NULL;
        }
        if (pairs < 2) { /* one pair alone is quicker as it is */
            net += !pairs;
            continue;
        }
        if (!(first->block = zeroed(1, sizeof(Block))) || !build_block(c, first->block, lefts, rights, pairs))
            return 0;
        first->block->net_count = net - first;
        for (; first < net; first++)
            free_tables(first);
    }
    return 1;
}

static void free_window(Window *w)
{
    for (int k = 0; k < w->layer_count; k++)
        free(w->layers[k].columns);
    free(w->layers), free(w->cells);
}

void free_block(Block *block)
{
    if (!block)
        return;
    for (int slot = WORD; slot <= CATEGORY; slot++)
        free(block->hot[slot]);
    free_window(&block->left), free_window(&block->right), free(block);
}
