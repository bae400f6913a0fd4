/* The Python face of the tables: strings in, chunks or tags out. */
#include "_tables.h"

static void dealloc(Cascade *c)
{
    for (Py_ssize_t i = 0; i < c->net_count; i++)
        free_tables(&c->nets[i]), free_block(c->nets[i].block);
    for (int k = 0; k < c->output_count; k++)
        for (Output *o = c->outputs[k]; o < c->outputs[k] + c->sizes[c->output_slots[k]]; free(o++->chunks))
            for (int i = 0; o->chunks && i < SHARED_STARTS * SHARED_LENGTHS; i++)
                Py_XDECREF(o->chunks[i]);
    for (int k = 0; k < MAX_SLOTS; k++)
        free(c->outputs[k]);
    free(c->nets), free_lookup(&c->words), free_lookup(&c->tags);
    Py_XDECREF(c->owned);
    Py_TYPE(c)->tp_free(c);
}

static int unsound(const char *cause) { return PyErr_SetString(PyExc_ValueError, cause), 0; }

static int load_outputs(Cascade *c, PyObject *outputs)
{
    if (PyList_GET_SIZE(outputs) > c->slots)
        return unsound("too many slots are printed");
    for (int k = 0; k < PyList_GET_SIZE(outputs); k++) {
        PyObject *row;
        int slot;
        Py_ssize_t longest = 0;
        if (!PyArg_ParseTuple(PyList_GET_ITEM(outputs, k), "iO!", &slot, &PyList_Type, &row))
            return 0;
        if (slot < 0 || slot >= c->slots || PyList_GET_SIZE(row) != c->sizes[slot])
            return unsound("the labels do not fit their slot");
        if (!(c->outputs[k] = calloc(c->sizes[slot] + 1, sizeof(Output))))
            return PyErr_NoMemory(), 0;
        for (uint32_t value = 0; value < c->sizes[slot]; value++) {
            Output *o = &c->outputs[k][value];
            if (!PyArg_ParseTuple(PyList_GET_ITEM(row, value), "Opy#", &o->label, &o->begins, &o->text, &o->size))
                return 0;
            o->label = PyUnicode_Check(o->label) ? o->label : NULL;
            o->continues = o->label && !o->begins, o->begins &= o->label != NULL;
            longest = o->size > longest ? o->size : longest;
        }
        c->longest_output += longest + 1;
        c->output_slots[c->output_count++] = slot;
    }
    return 1;
}

static int load(Cascade *c, PyObject *args)
{
    PyObject *sizes, *words, *tags, *nets, *outputs;
    Py_ssize_t slots;
    if (!PyArg_ParseTuple(args, "O!O!O!O!O!O!O", &PyList_Type, &sizes, &PyTuple_Type, &words, &PyTuple_Type, &tags,
                          &PyList_Type, &nets, &PyList_Type, &outputs, &PyType_Type, &c->chunk_type, &c->utf8) ||
        !(c->owned = Py_BuildValue("[OOO]", outputs, c->chunk_type, c->utf8)))
        return 0;
    uint32_t *numbers = numbers_from(sizes, &slots, COPY - 2);
    int sound = numbers && slots >= 4 && slots <= MAX_SLOTS;
    for (; sound && c->slots < slots; c->slots++)
        sound = (c->sizes[c->slots] = numbers[c->slots]) > 0 && (c->slots == WORD || numbers[c->slots] < COPY / 2 - 2);
    free(numbers);
    if (!sound || !PyType_IsSubtype((PyTypeObject *)c->chunk_type, &PyTuple_Type))
        return unsound("the slots are unsound");
    if (!(c->nets = calloc((size_t)PyList_GET_SIZE(nets) + 1, sizeof(Net))))
        return PyErr_NoMemory(), 0;
    while (c->net_count < PyList_GET_SIZE(nets)) {
        Py_ssize_t i = c->net_count++;
        if (!load_net(c, &c->nets[i], PyList_GET_ITEM(nets, i)))
            return 0;
    }
    return find_followers(c) && find_blocks(c) && load_lookup(&c->words, words, c->sizes[0], c->owned) &&
           load_lookup(&c->tags, tags, c->sizes[1], c->owned) && load_outputs(c, outputs);
}

static PyObject *create(PyTypeObject *type, PyObject *args, PyObject *keywords)
{
    Cascade *c = (Cascade *)type->tp_alloc(type, 0);
    if (c && !load(c, args))
        Py_CLEAR(c);
    return (PyObject *)c;
}

/* The value of a word or tag, or -1 with an exception set. */
INLINE int value_of(const Cascade *c, const Lookup *l, PyObject *text)
{
    if (!PyUnicode_Check(text))
        return PyErr_Format(PyExc_TypeError, "words and tags must be strings, not %.100R", text), -1;
    if (PyUnicode_IS_COMPACT_ASCII(text))
        return look_up(l, PyUnicode_DATA(text), (size_t)PyUnicode_GET_LENGTH(text));
    PyObject *bytes = PyObject_CallOneArg(c->utf8, text);
    int value = bytes ? look_up(l, PyBytes_AS_STRING(bytes), (size_t)PyBytes_GET_SIZE(bytes)) : -1;
    Py_XDECREF(bytes);
    return value;
}

static int add_token(const Cascade *c, Batch *b, PyObject *token, int tagged)
{
    int word, tag = 0;
    if (!tagged)
        word = value_of(c, &c->words, token);
    else {
        /* Tuples cannot change while they are read, as another thread's lists could. */
        PyObject *pair = PyTuple_Check(token) ? Py_NewRef(token) : PyList_Check(token) ? PyList_AsTuple(token) : NULL;
        if (!pair || PyTuple_GET_SIZE(pair) != 2) {
            Py_XDECREF(pair);
            return PyErr_Format(PyExc_TypeError, "a token must be a (word, tag) pair, not %.100R", token), 0;
        }
        word = value_of(c, &c->words, PyTuple_GET_ITEM(pair, 0));
        tag = word < 0 ? -1 : value_of(c, &c->tags, PyTuple_GET_ITEM(pair, 1));
        Py_DECREF(pair);
    }
    b->slot[0][b->size] = (uint16_t)word, b->slot[1][b->size++] = (uint16_t)tag;
    return word >= 0 && tag >= 0;
}

/* Tokens and their strings lie all over the heap. So tokens are asked for two sentences ahead, and strings one. */
static void ask_for(PyObject *sentences, Py_ssize_t number, int strings)
{
#ifdef __GNUC__
    PyObject *sentence = number < PyTuple_GET_SIZE(sentences) ? PyTuple_GET_ITEM(sentences, number) : Py_None;
    if (!PyList_CheckExact(sentence) && !PyTuple_CheckExact(sentence))
        return;
    for (PyObject **token = PySequence_Fast_ITEMS(sentence), **end = token + Py_SIZE(sentence); token < end; token++)
        if (!strings)
            __builtin_prefetch(*token), __builtin_prefetch((char *)*token + 32);
        else if (PyTuple_CheckExact(*token) && PyTuple_GET_SIZE(*token) == 2)
            for (int k = 0; k < 2; k++)
                __builtin_prefetch(PyTuple_GET_ITEM(*token, k)), __builtin_prefetch((char *)PyTuple_GET_ITEM(*token, k) + 48);
#endif
}

static int add_sentence(const Cascade *c, Batch *b, PyObject *sentence, int tagged)
{
    if (PyUnicode_Check(sentence))
        return PyErr_SetString(PyExc_TypeError, "a sentence must be a list of tokens. For a string, use chunk_text"), 0;
    PyObject *tokens = PySequence_Tuple(sentence);
    if (!tokens)
        return 0;
    Py_ssize_t count = PyTuple_GET_SIZE(tokens);
    int sound = batch_reserve(c, b, b->size + count + 1) || PyErr_NoMemory();
    for (Py_ssize_t i = 0; sound && i < count; i++)
        sound = add_token(c, b, PyTuple_GET_ITEM(tokens, i), tagged);
    if (sound)
        batch_pad(c, b);
    Py_DECREF(tokens);
    return sound;
}

static PyObject *new_chunk(const Cascade *c, PyObject *label, Py_ssize_t start, Py_ssize_t end)
{
    PyTypeObject *type = (PyTypeObject *)c->chunk_type;
    PyObject *chunk = type->tp_alloc(type, 3), *from = PyLong_FromSsize_t(start), *to = PyLong_FromSsize_t(end);
    if (!chunk || !from || !to) {
        Py_XDECREF(chunk), Py_XDECREF(from), Py_XDECREF(to);
        return NULL;
    }
    PyTuple_SET_ITEM(chunk, 0, Py_NewRef(label)), PyTuple_SET_ITEM(chunk, 1, from), PyTuple_SET_ITEM(chunk, 2, to);
    PyObject_GC_UnTrack(chunk); /* it holds a string and two numbers, so it is in no cycle */
    return chunk;
}

static inline PyObject *chunk_for(const Cascade *c, Output *o, Py_ssize_t start, Py_ssize_t end)
{
    if (!o->chunks)
        o->chunks = calloc(SHARED_STARTS * SHARED_LENGTHS, sizeof(PyObject *));
    if (!o->chunks || start >= SHARED_STARTS || end - start > SHARED_LENGTHS)
        return new_chunk(c, o->label, start, end);
    PyObject **shared = &o->chunks[(end - start - 1) * SHARED_STARTS + start];
    if (!*shared) {
        PyObject *made = new_chunk(c, o->label, start, end);
        Py_XSETREF(*shared, made);
    }
    return Py_XNewRef(*shared);
}

static PyObject *tags_between(const Cascade *c, const Batch *b, Py_ssize_t first, Py_ssize_t end)
{
    PyObject *found = PyList_New(0);
    for (Py_ssize_t at = first; found && at < end; at++)
        for (int k = 0; found && k < c->output_count; k++) {
            PyObject *tag = c->outputs[k][b->slot[c->output_slots[k]][at]].label;
            if (tag && PyList_Append(found, tag))
                Py_CLEAR(found);
        }
    return found;
}

/* With levels, a token can begin a chunk in each layer. The outermost comes first. */
static PyObject *nested_chunks(const Cascade *c, const Batch *b, Py_ssize_t first, Py_ssize_t end)
{
    PyObject *found = PyList_New(0);
    for (Py_ssize_t at = first; found && at < end; at++)
        for (int k = 0; found && k < c->output_count; k++) {
            const uint16_t *values = b->slot[c->output_slots[k]];
            Output *outputs = c->outputs[k], *o = &outputs[values[at]];
            if (!o->begins)
                continue;
            Py_ssize_t stop = at + 1;
            while (outputs[values[stop]].continues)
                stop++;
            PyObject *chunk = chunk_for(c, o, at - first, stop - first);
            if (!chunk || PyList_Append(found, chunk))
                Py_CLEAR(found);
            Py_XDECREF(chunk);
        }
    return found;
}

/* The same for one layer, with no branch that depends on a token. The batch's two lists are free by now. */
static PyObject *flat_chunks(const Cascade *c, const Batch *b, Py_ssize_t first, Py_ssize_t end)
{
    const uint16_t *values = b->slot[c->output_slots[0]] + first;
    Output *outputs = c->outputs[0];
    uint32_t *starts = b->picked, *stops = starts + (end - first) + 1, count = 0, open = 0;
    for (uint32_t at = 0; at < end - first; at++) {
        const Output *o = &outputs[values[at]];
        starts[count] = at, count += o->begins;
        open = o->begins | (open & o->continues);
        stops[count & -open] = at + 1;
    }
    PyObject *found = PyList_New(count);
    for (uint32_t k = 0; found && k < count; k++) {
        PyObject *chunk = chunk_for(c, &outputs[values[starts[k]]], starts[k], stops[k + 1]);
        if (chunk)
            PyList_SET_ITEM(found, k, chunk);
        else
            Py_CLEAR(found);
    }
    return found;
}

/* The chunks, or a tagger's tags, of the sentence at `*place`, which moves on to the next. */
static PyObject *results(const Cascade *c, const Batch *b, Py_ssize_t *place, int tagged)
{
    Py_ssize_t first = *place, end = first;
    while (b->slot[WORD][end] != c->sizes[WORD])
        end++;
    *place = end + 1;
    return (!tagged ? tags_between : c->output_count == 1 ? flat_chunks : nested_chunks)(c, b, first, end);
}

static PyObject *run(Cascade *c, PyObject *const *args, Py_ssize_t count)
{
    if (count != 2 || !PyTuple_Check(args[0]))
        return PyErr_SetString(PyExc_TypeError, "run(sentences: tuple, tagged: bool)"), NULL;
    Py_ssize_t sentences = PyTuple_GET_SIZE(args[0]), place = 0;
    int tagged = args[1] == Py_True;
    Batch b = {0};
    int sound = batch_reserve(c, &b, 32 * sentences) || PyErr_NoMemory();
    ask_for(args[0], 0, 1);
    for (Py_ssize_t i = 0; sound && i < sentences; i++) {
        ask_for(args[0], i + 2, 0), ask_for(args[0], i + 1, 1);
        sound = add_sentence(c, &b, PyTuple_GET_ITEM(args[0], i), tagged);
    }
    PyObject *all = sound ? PyList_New(sentences) : NULL;
    if (all) {
        PyThreadState *saved = b.size > 1000 ? PyEval_SaveThread() : NULL;
        run_cascade(c, &b);
        if (saved)
            PyEval_RestoreThread(saved);
    }
    for (Py_ssize_t i = 0; all && i < sentences; i++) {
        PyObject *found = results(c, &b, &place, tagged);
        if (found)
            PyList_SET_ITEM(all, i, found);
        else
            Py_CLEAR(all);
    }
    batch_free(&b);
    return all;
}

static PyObject *knows_tag(Cascade *c, PyObject *tag)
{
    int value = value_of(c, &c->tags, tag);
    return value < 0 ? NULL : PyBool_FromLong(value);
}

static PyMethodDef methods[] = {
    {"run", (PyCFunction)(void (*)(void))run, METH_FASTCALL, "The chunks or tags of each of a tuple of sentences."},
    {"annotate_columns", (PyCFunction)annotate_columns, METH_VARARGS, "Rows with their labels, and two counts; or None."},
    {"knows_tag", (PyCFunction)knows_tag, METH_O, "Whether the grammar names the tag, or has a pattern for it."},
    {NULL, NULL, 0, NULL},
};

static PyTypeObject CascadeType = {
    PyVarObject_HEAD_INIT(NULL, 0)
    .tp_name = "grammar_compiler.runtime._tables.Cascade",
    .tp_basicsize = sizeof(Cascade),
    .tp_flags = Py_TPFLAGS_DEFAULT,
    .tp_new = create,
    .tp_dealloc = (destructor)dealloc,
    .tp_methods = methods,
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "_tables", NULL, -1, NULL};

PyMODINIT_FUNC PyInit__tables(void)
{
    PyObject *module = PyModule_Create(&definition);
    if (module && PyModule_AddType(module, &CascadeType))
        Py_CLEAR(module);
    return module;
}
