/* The transducers of a cascade as dense tables. The tables never change once built, so threads share them. */
#define PY_SSIZE_T_CLEAN
#include <Python.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { WORD, TAG, CATEGORY }; /* the first slots; the note is the last */
#define MAX_SLOTS 32
#define MAX_REACH 8   /* a net that looks further is run over whole sentences */
#define SHARED_STARTS 128
#define SHARED_LENGTHS 8
#define COPY 0xFFFF   /* an arc's output when it is its input */
#define MAX_PAIRS 64  /* in a block: the bits of a mask */

#if defined(_MSC_VER)
#define INLINE static __forceinline
#else
#define INLINE static inline __attribute__((always_inline))
#endif

/* One slot of one token in a window. `columns` is indexed by value * pairs + pair. */
typedef struct {
    uint8_t *columns;
    int slot, offset;
} Layer;

/* The forward or the backward nets of a block, unrolled. The last layer reads the token's own note, and its cells are outputs. */
typedef struct {
    uint32_t *cells;
    Layer *layers;
    int layer_count, pairs, reach;
    size_t size, room;
    uint32_t starts[MAX_PAIRS];
} Window;

/* Consecutive pairs of nets of bounded reach: a forward one that fills in blank notes, and perhaps a
 * backward one that changes only what the first wrote. */
typedef struct {
    uint64_t *hot[CATEGORY + 1]; /* for each value, the pairs that could change a token that has it */
    Py_ssize_t net_count;
    Window left, right;
} Block;

/* One transducer, deterministic in the direction in which it reads. A state is the offset of its row.
 * Each slot has one value more than the file gives it: the pad between sentences, which restarts the net. */
typedef struct {
    uint64_t gate;               /* a bit for each hot tag, modulo 64 */
    Block *block;                /* if one starts here. Its nets then keep no tables of their own */
    uint32_t *next, start, size;
    uint16_t *out;               /* only while loading; then each output follows its target in `next` */
    uint16_t *column[MAX_SLOTS]; /* value to column */
    uint8_t *hot[MAX_SLOTS];     /* values that a token may have if this net is to change it */
    uint16_t *tags;              /* the hot tags, as a list */
    uint32_t tag_count;
    uint8_t *notes;              /* whether it can keep or write each note */
    int reads[MAX_SLOTS], read_count; /* the slots that it tells apart or writes, in order; it skips the others */
    uint32_t writes;             /* bit mask of slots */
    int backward, reach, key;    /* reach: tokens of context, or -1; key: the slot that rules out most tokens */
    int follows;                 /* it acts only on notes that the net before it has just written */
    int borrows;                 /* its tables are those of an earlier net that is just the same */
    int everywhere;              /* it may change most tokens, so it reads them all */
} Net;

typedef struct {
    uint64_t tail;
    const char *text;
    uint32_t size, value;
} Entry;

/* From a word or tag to its value: by the list, or else by the automaton over its characters. */
typedef struct {
    Entry *entries;
    size_t mask;
    uint32_t *characters, *next, *results, ascii[128];
    Py_ssize_t character_count, state_count;
} Lookup;

typedef struct {
    PyObject *label; /* NULL where the value is no chunk */
    const char *text;
    Py_ssize_t size;
    int begins, continues;
    PyObject **chunks; /* the short chunks near a sentence's start, each made once, as Python does for small integers */
} Output;

typedef struct {
    PyObject_HEAD
    int slots, output_count, output_slots[MAX_SLOTS];
    uint32_t sizes[MAX_SLOTS];
    Lookup words, tags;
    Net *nets;
    Py_ssize_t net_count, longest_output;
    Output *outputs[MAX_SLOTS];
    PyObject *owned, *chunk_type, *utf8; /* `owned` keeps alive the strings that the tables point into */
    size_t bytes;
} Cascade;

/* Sentences laid end to end with a pad after each, one array for each slot. */
typedef struct {
    uint16_t *memory, *slot[MAX_SLOTS];
    uint32_t *picked;              /* the places of the tokens that a net could change; `by_tag` lies just behind it */
    uint32_t *by_tag, *tag_starts; /* all places in order of their tags, and where each tag starts there */
    Py_ssize_t size, room;
} Batch;

/* _load.c and _unroll.c: these return 0 with a Python exception set if the data is unsound or too large. */
void *zeroed(size_t count, size_t size);
int spend(Cascade *c, size_t bytes);
uint32_t *numbers_from(PyObject *list, Py_ssize_t *count, uint32_t limit);
int load_net(Cascade *c, Net *net, PyObject *description);
int load_lookup(Lookup *lookup, PyObject *description, uint32_t limit, PyObject *owned);
int find_followers(Cascade *c);
int find_blocks(Cascade *c);
void free_tables(Net *net);
void free_block(Block *block);
void free_lookup(Lookup *lookup);

/* _run.c and _blocks.c: these need no interpreter lock. */
int batch_reserve(const Cascade *c, Batch *b, Py_ssize_t room);
void batch_pad(const Cascade *c, Batch *b);
void batch_free(Batch *b);
void run_cascade(const Cascade *c, Batch *b);
void run_block(const Cascade *c, const Block *block, const Batch *b);

/* _columns.c */
PyObject *annotate_columns(Cascade *c, PyObject *args);

/* The mask of a hash table with at least this many places. */
static inline size_t mask_for(size_t places)
{
    size_t mask = 15;
    while (mask < places)
        mask = 2 * mask + 1;
    return mask;
}

static inline uint64_t mixed(uint64_t hash, uint32_t number)
{
    hash = (hash + number) * 0x9E3779B97F4A7C15u;
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u;
    return hash ^ hash >> 29;
}

/* An output in a table: the bits of the old value to keep, and below them the bits to set. So writing needs no branch. */
INLINE uint32_t as_cell(uint16_t out) { return out == COPY ? 0xFFFF0000u : out; }

INLINE uint16_t written(uint16_t value, uint32_t cell) { return (uint16_t)((value & cell >> 16) | cell); }

/* A text's last eight bytes, or all of a shorter one, in one fetch. The text must lie in a bytes
 * object or a compact string, whose header makes the bytes before it safe to read. */
INLINE uint64_t tail_of(const char *text, size_t size)
{
    static const uint8_t masks[16] = {0, 0, 0, 0, 0, 0, 0, 0, 255, 255, 255, 255, 255, 255, 255, 255};
    uint64_t tail, mask;
    memcpy(&tail, text + size - 8, 8), memcpy(&mask, masks + Py_MIN(size, 8), 8);
    return tail & mask;
}

INLINE size_t hash_text(const char *text, size_t size, uint64_t tail)
{
    for (size_t i = 0; i + 8 < size; i += 8)
        tail = mixed(tail, 0) ^ tail_of(text + i, 8);
    return (size_t)mixed(tail, (uint32_t)size);
}

static inline uint32_t column_of(const Lookup *l, uint32_t code)
{
    Py_ssize_t low = 0, high = l->character_count;
    while (low < high) {
        Py_ssize_t middle = (low + high) / 2;
        if (l->characters[middle] < code)
            low = middle + 1;
        else
            high = middle;
    }
    return low < l->character_count && l->characters[low] == code ? (uint32_t)low + 1 : 0;
}

/* `text` is as for `tail_of`. */
static inline uint16_t look_up(const Lookup *l, const char *text, size_t size)
{
    uint64_t tail = tail_of(text, size);
    const Entry *entry;
    for (size_t at = hash_text(text, size, tail); (entry = &l->entries[at & l->mask])->text; at++)
        if (entry->tail == tail && entry->size == size && (size <= 8 || !memcmp(entry->text, text, size - 8)))
            return (uint16_t)entry->value;
    uint32_t state = 0;
    for (size_t i = 0; l->state_count > 1 && i < size;) {
        uint32_t code = (uint8_t)text[i++];
        if (code >= 128) {
            code &= code >= 0xF0 ? 0x07 : code >= 0xE0 ? 0x0F : 0x1F;
            while (i < size && (text[i] & 0xC0) == 0x80)
                code = code << 6 | (text[i++] & 0x3F);
        }
        state = l->next[state * (l->character_count + 1) + (code < 128 ? l->ascii[code] : column_of(l, code))];
    }
    return (uint16_t)l->results[state];
}
