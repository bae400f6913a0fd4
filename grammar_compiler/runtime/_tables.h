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
#define MAX_TABLE_BYTES ((size_t)1 << 30)

/* One transducer, deterministic in the direction in which it reads. A state is the offset of its row.
 * Each slot has one value more than the file gives it: the pad between sentences, which restarts the net. */
typedef struct {
    uint32_t *next, start;
    uint16_t *out;               /* only while loading; then each output follows its target in `next` */
    uint16_t *column[MAX_SLOTS]; /* value to column */
    uint8_t *hot[MAX_SLOTS];     /* values that a token may have if this net is to change it */
    uint16_t *tags;              /* the hot tags, as a list */
    uint8_t *notes;              /* whether it can keep or write each note */
    uint32_t tag_count;
    int reads[MAX_SLOTS], read_count; /* the slots that it tells apart or writes, in order; it skips the others */
    uint32_t writes;             /* bit mask of slots */
    int backward, reach, key;    /* reach: tokens of context, or -1; key: the slot that rules out most tokens */
    int follows;                 /* it acts only on notes that the net before it has just written */
    int everywhere;              /* it reads whole sentences and may change most tokens, so none are picked */
} Net;

typedef struct {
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
    int begins;
    PyObject **chunks; /* the short chunks near a sentence's start, each made once, as Python does for small integers */
} Output;

typedef struct {
    PyObject_HEAD
    int slots, output_count, output_slots[MAX_SLOTS];
    uint32_t sizes[MAX_SLOTS];
    Lookup words, tags;
    Net *nets;
    uint64_t *gates; /* per net: a bit for each hot tag, modulo 64; or 0 if it follows. Most nets stop here */
    Py_ssize_t net_count, longest_output;
    Output *outputs[MAX_SLOTS];
    PyObject *owned, *chunk_type, *utf8; /* `owned` keeps alive the strings that the tables point into */
    size_t bytes;
} Cascade;

/* Sentences laid end to end with a pad after each, one array for each slot. */
typedef struct {
    uint16_t *memory, *slot[MAX_SLOTS];
    uint32_t *picked, *by_tag, *tag_starts; /* two lists of positions, and where each tag starts in the second */
    Py_ssize_t size, room;
} Batch;

/* _load.c: these return 0 with a Python exception set if the data is unsound. */
uint32_t *numbers_from(PyObject *list, Py_ssize_t *count, uint32_t limit);
int load_net(Cascade *c, Net *net, PyObject *description);
int load_lookup(Lookup *lookup, PyObject *description, uint32_t limit, PyObject *owned);
int find_followers(Cascade *c);
void free_net(Net *net);
void free_lookup(Lookup *lookup);

/* _run.c: these need no interpreter lock. */
int batch_reserve(const Cascade *c, Batch *b, Py_ssize_t room);
void batch_pad(const Cascade *c, Batch *b);
void batch_free(Batch *b);
void run_cascade(const Cascade *c, Batch *b);

/* _columns.c */
PyObject *annotate_columns(Cascade *c, PyObject *args);

static inline size_t hash_text(const char *text, size_t size)
{
    uint64_t hash = size;
    for (size_t i = 0; i < size; i++)
        hash = hash * 0x100000001B3u ^ (uint8_t)text[i];
    return (size_t)(hash * 0x9E3779B97F4A7C15u >> 32);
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

static inline uint16_t look_up(const Lookup *l, const char *text, size_t size)
{
    for (size_t at = hash_text(text, size) & l->mask; l->entries[at].text; at = (at + 1) & l->mask)
        if (l->entries[at].size == size && !memcmp(l->entries[at].text, text, size))
            return (uint16_t)l->entries[at].value;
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
