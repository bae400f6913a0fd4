/* Chunking a piece of a column file without making Python objects, and without the interpreter lock.
 *
 * Only plain rows are taken. For anything else the answer is None, and the general reader, which
 * knows about comments, escapes and errors, gets the piece. */
#include "_tables.h"

#define BATCH_TOKENS 6000

typedef struct {
    char separator;
    int width, word, tag, chunk;
    char *out;
    size_t used, room;
    Py_ssize_t tokens, unknown;
} Job;

static int is_plain_label(const char *text, size_t size)
{
    if (size == 1)
        return *text == 'O' || *text == 'B' || *text == 'I';
    return size > 2 && text[1] == '-' && memchr("BIESLU", *text, 6) && !memchr(text, '+', size);
}

/* Add the row at `at` to the batch. Returns the end of its line, or NULL if it is not plain. */
static const char *read_row(const Cascade *c, Job *job, Batch *b, const char *at)
{
    const char *line = at;
    for (int column = 0; column < job->width; column++, at++) {
        const char *field = at;
        while ((uint8_t)*at > ' ' || (*at == ' ' && job->separator != ' '))
            at++;
        size_t size = (size_t)(at - field);
        if (!size || *at != (column + 1 < job->width ? job->separator : '\n') || *field == ' ' || at[-1] == ' ')
            return NULL;
        if (column == job->word)
            b->slot[0][b->size] = look_up(&c->words, field, size);
        if (column == job->tag)
            job->unknown += !(b->slot[1][b->size] = look_up(&c->tags, field, size));
        if (column == job->chunk && !is_plain_label(field, size))
            return NULL;
    }
    size_t size = (size_t)(at - line);
    if (*line == '#' && (memchr(line, '=', size) || (size > 5 && (!memcmp(line + 1, "new", 3) || !memcmp(line + 2, "new", 3)))))
        return NULL;
    if (*line == '-' && size > 10 && !memcmp(line, "-DOCSTART-", 10))
        return NULL;
    b->size++, job->tokens++;
    return at;
}

static int write_rows(const Cascade *c, Job *job, Batch *b, const char *text, const char *end)
{
    size_t need = job->used + (size_t)(end - text) + (size_t)b->size * (size_t)(c->longest_output + 3);
    if (need > job->room) {
        char *larger = realloc(job->out, job->room = 2 * need);
        if (!larger)
            return 0;
        job->out = larger;
    }
    char *out = job->out + job->used;
    for (Py_ssize_t at = 0; at < b->size; at++) {
        if (b->slot[0][at] != c->sizes[0]) {
            while (*text == '\n')
                text++;
            const char *stop = memchr(text, '\n', (size_t)(end - text));
            memcpy(out, text, (size_t)(stop - text));
            out += stop - text, text = stop;
            char joint = job->separator;
            for (int k = 0; k < c->output_count; k++) {
                const Output *o = &c->outputs[k][b->slot[c->output_slots[k]][at]];
                if (o->label) {
                    *out++ = joint, joint = '+';
                    memcpy(out, o->text, (size_t)o->size);
                    out += o->size;
                }
            }
            if (joint != '+')
                *out++ = joint, *out++ = 'O';
        }
        *out++ = '\n';
    }
    job->used = (size_t)(out - job->out);
    return 1;
}

/* `text` ends with a line end, and then a NUL. Returns 1 if done, 0 if not plain, -1 if out of memory. */
static int annotate(const Cascade *c, Job *job, const char *text, const char *end)
{
    while (text < end) {
        Batch b = {0};
        const char *at = text;
        int status = 1;
        for (int open = 0; status == 1 && (open || (at < end && b.size < BATCH_TOKENS));) {
            if (b.size >= b.room && !batch_reserve(c, &b, b.size + BATCH_TOKENS + 256))
                status = -1;
            else if (at < end && *at != '\n')
                open = status = (at = read_row(c, job, &b, at)) != NULL;
            else if (open)
                batch_pad(c, &b), open = 0;
            else
                at++;
        }
        if (status == 1) {
            run_cascade(c, &b);
            status = write_rows(c, job, &b, text, at) ? 1 : -1;
        }
        batch_free(&b);
        if (status != 1)
            return status;
        text = at;
    }
    return 1;
}

PyObject *annotate_columns(Cascade *c, PyObject *args)
{
    PyObject *bytes;
    int separator, status = 0;
    Job job = {0};
    if (!PyArg_ParseTuple(args, "SCiiii", &bytes, &separator, &job.width, &job.word, &job.tag, &job.chunk))
        return NULL;
    const char *text = PyBytes_AS_STRING(bytes);
    Py_ssize_t size = PyBytes_GET_SIZE(bytes);
    job.separator = (char)separator;
    if (size && text[size - 1] == '\n' && job.width > 0 && (separator == ' ' || separator == '\t')) {
        Py_BEGIN_ALLOW_THREADS
        if (!strstr(text, "\\x{"))
            status = annotate(c, &job, text, text + size);
        Py_END_ALLOW_THREADS
    }
    PyObject *result = status < 0   ? PyErr_NoMemory()
                       : status > 0 ? Py_BuildValue("y#nn", job.out ? job.out : "", (Py_ssize_t)job.used, job.tokens, job.unknown)
                                    : Py_NewRef(Py_None);
    free(job.out);
    return result;
}
