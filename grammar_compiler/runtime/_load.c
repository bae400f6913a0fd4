/* Building tables from a file's nets. Every number is checked here, so that running needs no checks. */
#include "_tables.h"

enum { KEPT = 1, WRITTEN = 2 };
#define MAX_TABLE_BYTES ((size_t)1 << 30)
#define UNSET 0xFFFFFFFFu
#define FIRST_SYMBOL 3 /* foma keeps 0 for epsilon, 1 for "unknown" and 2 for "identity" */

static int fail(const char *cause)
{
    if (!PyErr_Occurred())
        PyErr_SetString(PyExc_ValueError, cause);
    return 0;
}

void *zeroed(size_t count, size_t size)
{
    void *memory = calloc(count + 1, size);
    return memory ? memory : PyErr_NoMemory();
}

int spend(Cascade *c, size_t bytes) { return (c->bytes += bytes) <= MAX_TABLE_BYTES || fail("the tables pass the limit of 1 GB"); }

uint32_t *numbers_from(PyObject *list, Py_ssize_t *count, uint32_t limit)
{
    *count = PyList_GET_SIZE(list);
    uint32_t *numbers = zeroed((size_t)*count, 4);
    for (Py_ssize_t i = 0; numbers && i < *count; i++) {
        long number = PyLong_AsLong(PyList_GET_ITEM(list, i));
        if (number < 0 || (unsigned long)number >= limit) {
            free(numbers);
            return fail("a number is out of range"), NULL;
        }
        numbers[i] = (uint32_t)number;
    }
    return numbers;
}

int load_lookup(Lookup *l, PyObject *description, uint32_t limit, PyObject *owned)
{
    PyObject *listed, *characters, *next, *results;
    Py_ssize_t cells;
    if (!PyArg_ParseTuple(description, "O!O!O!O!", &PyList_Type, &listed, &PyList_Type, &characters, &PyList_Type,
                          &next, &PyList_Type, &results) ||
        !(l->characters = numbers_from(characters, &l->character_count, 0x110000)) ||
        !(l->results = numbers_from(results, &l->state_count, limit)) ||
        !(l->next = numbers_from(next, &cells, (uint32_t)l->state_count)) || PyList_Append(owned, listed))
        return 0;
    if (!cells || cells != l->state_count * (l->character_count + 1))
        return fail("the lexicon is incomplete");
    for (uint32_t code = 0; code < 128; code++)
        l->ascii[code] = column_of(l, code);
    l->mask = mask_for(8 * (size_t)PyList_GET_SIZE(listed));
    if (!(l->entries = zeroed(l->mask + 1, sizeof(Entry))))
        return 0;
    for (Py_ssize_t i = 0; i < PyList_GET_SIZE(listed); i++) {
        PyObject *bytes;
        Py_ssize_t value;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(listed, i), "Sn", &bytes, &value) || value < 0 || value >= limit)
            return fail("a word has no value");
        const char *text = PyBytes_AS_STRING(bytes);
        Py_ssize_t size = PyBytes_GET_SIZE(bytes);
        uint64_t tail = tail_of(text, (size_t)size);
        size_t at = hash_text(text, (size_t)size, tail) & l->mask;
        while (l->entries[at].text)
            at = (at + 1) & l->mask;
        l->entries[at] = (Entry){tail, text, (uint32_t)size, (uint32_t)value};
    }
    return 1;
}

void free_lookup(Lookup *l) { free(l->entries), free(l->characters), free(l->next), free(l->results); }

typedef struct {
    uint32_t from, to, in, out;
} Arc;

/* What one net needs while it is being built. Its states are numbered as in the file. */
typedef struct {
    Arc *arcs;
    uint32_t *symbol_slot, *symbol_value, *symbol_column, *slot, *row, *first_arc, *next_arc, *order;
    uint8_t *before, *after;
    uint64_t *signatures;
    uint32_t *twins;
    uint32_t arc_count, state_count, reached, start, width[MAX_SLOTS];
    Py_ssize_t symbol_count;
    size_t cell_count;
} Draft;

/* Read foma's arc lines. A backward net is turned round, and its state 0, which only
 * stands for "any state", is dropped; it then starts from its one final state. */
static int read_arcs(Draft *d, const char *text, Py_ssize_t size, int backward)
{
    size_t lines = 1;
    for (Py_ssize_t i = 0; i < size; i++)
        lines += text[i] == '\n';
    if (!(d->arcs = zeroed(lines, sizeof(Arc))))
        return 0;
    long source = 0;
    for (const char *at = text, *end = text + size; at < end; at++) {
        long field[5], *arc = field;
        int count = 0;
        for (;; at++) {
            int negative = at < end && *at == '-', digits = 0;
            long number = 0;
            for (at += negative; at < end && *at >= '0' && *at <= '9' && digits < 9; at++, digits++)
                number = 10 * number + *at - '0';
            if (!digits || count == 5 || (at < end && *at != ' ' && *at != '\n'))
                return fail("an arc is malformed");
            field[count++] = negative ? -number : number;
            if (at == end || *at == '\n')
                break;
        }
        if (count > 3) {
            source = *arc++;
            if (backward && source > 0 && field[count - 1] == 1)
                d->start = (uint32_t)source;
            count -= 2;
        }
        if (count < 2)
            return fail("an arc is malformed");
        long in = arc[0], out = arc[count - 2], target = arc[count - 1], symbols = FIRST_SYMBOL + d->symbol_count;
        if (in == -1 || (backward && source == 0))
            continue;
        int sound = in == 2 ? out == 2 : in > 0 && in < symbols && out >= FIRST_SYMBOL && out < symbols;
        if (!sound || source < 0 || target < 0 || (size_t)source > lines || (size_t)target > lines)
            return fail("an arc is out of range");
        d->arcs[d->arc_count++] = (Arc){backward ? target : source, backward ? source : target, in, out};
    }
    d->state_count = (uint32_t)lines + 1;
    return d->start < d->state_count || fail("the start is out of range");
}

static uint32_t slot_after(const Cascade *c, const Net *net, uint32_t slot)
{
    return (slot + (net->backward ? c->slots - 1 : 1)) % c->slots;
}

/* Find the slot that each state reads, and give it a row. Returns the number of cells. */
static size_t lay_out(const Cascade *c, const Net *net, Draft *d)
{
    uint32_t **arrays[] = {&d->slot, &d->row, &d->first_arc, &d->order, &d->next_arc};
    for (int i = 0; i < 5; i++) {
        if (!(*arrays[i] = zeroed(d->state_count, 4)))
            return 0;
        memset(*arrays[i], 0xFF, 4 * (size_t)d->state_count);
    }
    for (uint32_t i = 0; i < d->arc_count; i++)
        d->next_arc[i] = d->first_arc[d->arcs[i].from], d->first_arc[d->arcs[i].from] = i;
    size_t cells = 0;
    d->slot[d->start] = net->backward ? c->slots - 1 : 0;
    d->order[d->reached++] = d->start;
    for (uint32_t k = 0; k < d->reached; k++) {
        uint32_t state = d->order[k], slot = d->slot[state], count = 0;
        for (uint32_t i = d->first_arc[state]; i != UNSET; i = d->next_arc[i], count++) {
            uint32_t to = d->arcs[i].to;
            if (d->slot[to] == UNSET)
                d->slot[to] = slot_after(c, net, slot), d->order[d->reached++] = to;
            if (d->slot[to] != slot_after(c, net, slot))
                return fail("a state reads two slots");
        }
        if (count + 1 != d->width[slot])
            return fail("a state does not have one arc for each symbol");
        d->row[state] = (uint32_t)cells;
        cells += d->width[slot];
    }
    return cells;
}

/* Column 0 is the wildcard, the last column is the pad, and the net's own symbols lie between. */
static int fill(Cascade *c, Net *net, Draft *d, size_t cells)
{
    uint32_t pad_row[MAX_SLOTS], first = d->slot[d->start];
    size_t real = cells;
    for (int slot = 0; slot < c->slots; slot++)
        pad_row[slot] = (uint32_t)cells, cells += d->width[slot];
    pad_row[first] = net->start = d->row[d->start];
    if (!spend(c, 8 * (d->cell_count = cells)) || !(net->next = zeroed(cells, 4)) || !(net->out = zeroed(cells, 2)))
        return 0;
    memset(net->next, 0xFF, 4 * cells), memset(net->out, 0xFF, 2 * cells);
    for (int slot = 0; slot < c->slots; slot++)
        for (uint32_t column = 0; column < d->width[slot]; column++)
            net->next[real++] = pad_row[slot_after(c, net, slot)];
    for (uint32_t k = 0; k < d->reached; k++) {
        uint32_t state = d->order[k], slot = d->slot[state];
        net->next[d->row[state] + d->width[slot] - 1] = pad_row[slot_after(c, net, slot)];
        for (uint32_t i = d->first_arc[state]; i != UNSET; i = d->next_arc[i]) {
            Arc *arc = &d->arcs[i];
            int known = arc->in >= FIRST_SYMBOL, changes = arc->in != arc->out;
            if ((known && d->symbol_slot[arc->in - FIRST_SYMBOL] != slot) ||
                (changes && d->symbol_slot[arc->out - FIRST_SYMBOL] != slot))
                return fail("a symbol is in the wrong slot");
            arc->in = known ? d->symbol_column[arc->in - FIRST_SYMBOL] : 0;
            uint32_t cell = d->row[state] + arc->in;
            if (net->next[cell] != UNSET)
                return fail("a net is not deterministic");
            net->next[cell] = d->row[arc->to];
            if (changes && slot <= TAG)
                return fail("a net changes a word or a tag");
            if (changes)
                net->out[cell] = (uint16_t)d->symbol_value[arc->out - FIRST_SYMBOL], net->writes |= 1u << slot;
            arc->out = (uint32_t)changes;
        }
    }
    return 1;
}

/* A value is hot if it lies on some path through one token that changes the token. */
static int find_hot(const Cascade *c, Net *net, Draft *d)
{
    if (!(d->before = zeroed(d->state_count, 1)) || !(d->after = zeroed(d->state_count, 1)))
        return 0;
    uint32_t first = d->slot[d->start];
    for (int round = 0; round < c->slots; round++)
        for (Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
            if (d->slot[arc->from] != UNSET) {
                int within = d->slot[arc->to] != first;
                d->before[arc->from] |= arc->out || (within && d->before[arc->to]);
                d->after[arc->to] |= within && (arc->out || d->after[arc->from]);
            }
    double fewest = 2;
    for (int slot = 0; slot < c->slots; slot++) {
        uint8_t *columns = zeroed(d->width[slot], 1);
        if (!columns)
            return 0;
        for (Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
            if (d->slot[arc->from] == (uint32_t)slot)
                columns[arc->in] |= arc->out || d->after[arc->from] || (d->slot[arc->to] != first && d->before[arc->to]);
        double share = 0;
        for (uint32_t value = 0; value <= c->sizes[slot]; value++)
            share += (net->hot[slot][value] = columns[net->column[slot][value]]) / (double)c->sizes[slot];
        free(columns);
        if (slot == c->slots - 1) /* nearly every note is blank */
            share = net->hot[slot][0] ? 1.5 : 0;
        if (share < fewest)
            fewest = share, net->key = slot;
    }
    net->everywhere = fewest > 0.9;
    if (!(net->tags = zeroed(c->sizes[TAG], 2)))
        return 0;
    for (uint16_t tag = 0; tag < c->sizes[TAG]; tag++)
        if (net->hot[TAG][tag])
            net->tags[net->tag_count++] = tag, net->gate |= (uint64_t)1 << tag % 64;
    if (net->key != c->slots - 1 && net->tag_count < c->sizes[TAG] && net->reach >= 0 && net->reach <= MAX_REACH)
        net->key = TAG;
    return 1;
}

/* Which notes the net can write, and which it can leave in place. */
static int find_notes(const Cascade *c, Net *net, const Draft *d)
{
    int slot = c->slots - 1;
    uint8_t *copied = zeroed(d->width[slot], 1);
    if (!copied || !(net->notes = zeroed(c->sizes[slot], 1)))
        return free(copied), 0;
    for (const Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
        if (d->slot[arc->from] == (uint32_t)slot && arc->out)
            net->notes[net->out[d->row[arc->from] + arc->in]] = WRITTEN;
        else if (d->slot[arc->from] == (uint32_t)slot)
            copied[arc->in] = KEPT;
    for (const Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
        if (d->slot[arc->from] == (uint32_t)slot && d->row[arc->to] != net->next[d->row[arc->from]] && net->reach > 0)
            net->reach = -1; /* notes steer it, so it cannot skip those of its context */
    for (uint32_t note = 0; note < c->sizes[slot]; note++)
        net->notes[note] |= copied[net->column[slot][note]];
    free(copied);
    return 1;
}

static uint32_t past_idle(const Cascade *c, const Net *net, uint32_t state, uint32_t slot, uint32_t idle)
{
    for (; idle >> slot & 1; slot = slot_after(c, net, slot))
        state = net->next[state];
    return state;
}

/* Make the table that is run. Arcs jump over the slots in which the net only copies, and in a slot
 * that it writes, each target has its output beside it, so that one fetch from memory brings both.
 * A net that looks at a few neighbours always reads their tags, to find the sentence's edge. */
static int pack(const Cascade *c, Net *net, const Draft *d)
{
    uint32_t slot = d->slot[d->start], idle = 0, rows = d->reached + (uint32_t)c->slots, size = 0;
    for (int k = 0; k < c->slots; k++, slot = slot_after(c, net, slot))
        if (d->width[slot] > 2 || (slot == TAG && net->reach > 0) || (k + 1 == c->slots && !net->read_count))
            net->reads[net->read_count++] = (int)slot;
        else
            idle |= 1u << slot;
    /* The rows are the states', and then the pad's for each slot. */
    uint32_t *moved = zeroed(d->cell_count, 4), *packed = NULL;
    for (int writing = 0; moved && writing < 2; writing++) {
        if (writing && !(packed = zeroed(size, 4)))
            break;
        size = 0;
        for (uint32_t k = 0, old = 0; k < rows; k++, old += d->width[slot]) {
            slot = k < d->reached ? d->slot[d->order[k]] : k - d->reached;
            moved[old] = size;
            for (uint32_t cell = old; !(idle >> slot & 1) && cell < old + d->width[slot]; cell++) {
                if (writing)
                    packed[size] = moved[past_idle(c, net, net->next[cell], slot_after(c, net, slot), idle)];
                if (writing && net->writes >> slot & 1)
                    packed[size + 1] = as_cell(net->out[cell]);
                size += 1 + (net->writes >> slot & 1);
            }
        }
    }
    if (packed) {
        net->start = moved[past_idle(c, net, net->start, d->slot[d->start], idle)];
        free(net->next), free(net->out);
        net->next = packed, net->size = size, net->out = NULL;
        for (slot = 0; slot < (uint32_t)c->slots; slot++)
            for (uint32_t value = 0; net->writes >> slot & 1 && value <= c->sizes[slot]; value++)
                net->column[slot][value] *= 2;
    }
    free(moved);
    return packed != NULL;
}

/* Symbols whose arcs are all alike, as a set's words are, share a column. That keeps the tables in the cache. */
static int map_columns(Cascade *c, Net *net, Draft *d)
{
    for (int slot = 0; slot < c->slots; slot++) {
        d->width[slot] = 1;
        if (!spend(c, 5 * (size_t)c->sizes[slot]) || !(net->column[slot] = zeroed(c->sizes[slot] + 1, 2)) ||
            !(net->hot[slot] = zeroed(c->sizes[slot] + 1, 1)))
            return 0;
    }
    size_t mask = mask_for(2 * (size_t)d->symbol_count);
    uint64_t *signature = d->signatures = zeroed((size_t)d->symbol_count, 8);
    uint32_t *twins = d->twins = zeroed(mask + 1, 4);
    if (!signature || !twins || !(d->symbol_column = zeroed((size_t)d->symbol_count, 4)))
        return 0;
    for (const Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
        if (arc->in >= FIRST_SYMBOL)
            signature[arc->in - FIRST_SYMBOL] += mixed(mixed(mixed(1, arc->from), arc->to), arc->in == arc->out ? 0 : arc->out);
    for (Py_ssize_t i = 0; i < d->symbol_count; i++) {
        uint32_t slot = d->symbol_slot[i], value = d->symbol_value[i];
        if (value >= c->sizes[slot] || net->column[slot][value])
            return fail("a symbol is out of range, or is listed twice");
        size_t at = (signature[i] = mixed(signature[i], slot)) & mask;
        while (twins[at] && (signature[twins[at] - 1] != signature[i] || d->symbol_slot[twins[at] - 1] != slot))
            at = (at + 1) & mask;
        d->symbol_column[i] = twins[at] ? d->symbol_column[twins[at] - 1] : d->width[slot]++;
        net->column[slot][value] = (uint16_t)d->symbol_column[i];
        if (twins[at])
            signature[i] = 0;
        else
            twins[at] = (uint32_t)i + 1;
    }
    uint32_t kept = 0;
    for (const Arc *arc = d->arcs; arc < d->arcs + d->arc_count; arc++)
        if (arc->in < FIRST_SYMBOL || signature[arc->in - FIRST_SYMBOL])
            d->arcs[kept++] = *arc;
    d->arc_count = kept;
    for (int slot = 0; slot < c->slots; slot++)
        net->column[slot][c->sizes[slot]] = (uint16_t)d->width[slot]++;
    return 1;
}

int load_net(Cascade *c, Net *net, PyObject *description)
{
    const char *text;
    Py_ssize_t size, value_count;
    PyObject *slots, *values;
    Draft d = {0};
    size_t cells = 0;
    if (PyLong_Check(description)) { /* the number of its twin. Nets of unbounded reach join no block, so they keep their tables */
        Py_ssize_t twin = PyLong_AsSsize_t(description);
        if (twin < 0 || twin >= net - c->nets || c->nets[twin].reach >= 0)
            return fail("a net has no twin");
        *net = c->nets[twin];
        return net->borrows = 1;
    }
    int sound = PyArg_ParseTuple(description, "y#O!O!pi", &text, &size, &PyList_Type, &slots, &PyList_Type, &values,
                                 &net->backward, &net->reach) &&
                (d.symbol_slot = numbers_from(slots, &d.symbol_count, (uint32_t)c->slots)) &&
                (d.symbol_value = numbers_from(values, &value_count, COPY)) &&
                (value_count == d.symbol_count || fail("the alphabet is malformed")) &&
                read_arcs(&d, text, size, net->backward) && map_columns(c, net, &d) && (cells = lay_out(c, net, &d)) &&
                fill(c, net, &d, cells) && find_hot(c, net, &d) && find_notes(c, net, &d) && pack(c, net, &d);
    if (net->reach < 0 || net->reach > MAX_REACH)
        net->reach = -1;
    net->everywhere &= net->reach <= 0;
    void *parts[] = {d.arcs,      d.symbol_slot, d.symbol_value, d.symbol_column, d.slot, d.row,
                     d.first_arc, d.next_arc,    d.order,        d.before,        d.after, d.signatures, d.twins};
    for (size_t i = 0; i < sizeof parts / sizeof *parts; i++)
        free(parts[i]);
    return sound;
}

/* Follow which notes can be about at each point of the cascade. */
int find_followers(Cascade *c)
{
    int slot = c->slots - 1;
    uint32_t size = c->sizes[slot];
    uint8_t *about = zeroed(2 * (size_t)size, 1), *earlier = about + size;
    if (!about)
        return 0;
    about[0] = 1;
    for (Net *net = c->nets; net < c->nets + c->net_count; net++) {
        net->follows = net > c->nets;
        for (uint32_t note = 0; note < size; note++)
            net->follows &= !(net->hot[slot][note] && earlier[note]);
        memcpy(earlier, about, size);
        for (uint32_t note = 0; note < size; note++)
            about[note] = (about[note] && net->notes[note] & KEPT) || net->notes[note] & WRITTEN;
    }
    free(about);
    return 1;
}

void free_tables(Net *net)
{
    if (net->borrows)
        return;
    free(net->next), free(net->out), free(net->tags), free(net->notes);
    for (int slot = 0; slot < MAX_SLOTS; slot++)
        free(net->column[slot]), free(net->hot[slot]);
    *net = (Net){.gate = net->gate, .block = net->block};
}
