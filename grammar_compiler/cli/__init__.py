"""The command line. Each command parses its arguments, calls the library and prints."""

from __future__ import annotations

import errno
import os
import sys
import warnings

import click

import grammar_compiler
from grammar_compiler.cli import applying, building, reviewing
from grammar_compiler.cli.common import say
from grammar_compiler.errors import Error, GrammarError, InputWarning

_TERMS = """\b
MODEL is a .fst file, a .grammar file, or a shipped grammar such as english.
GRAMMAR is a .grammar file, or a shipped grammar.
CORPUS is files, folders, or names such as nltk:conll2000/train.txt; - or none is standard input."""


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}, epilog=_TERMS)
@click.version_option(grammar_compiler.__version__)
def app() -> None:
    """Learn a readable chunking grammar from a corpus, compile it to transducers, and chunk with them.

    \b
    echo "The old harbour will reopen in March." | grammar-compiler chunk english --from text
    """


for _command in (
    building.learn,
    building.categories,
    building.compile_,
    applying.chunk,
    applying.tag,
    applying.evaluate,
    applying.score,
    applying.convert,
    reviewing.check,
    reviewing.explain,
    reviewing.diff,
    reviewing.report,
    building.refine,
    building.export,
    building.import_,
):
    _command.epilog, _command.short_help = _TERMS, (_command.help or "").partition("\n")[0]
    app.add_command(_command)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(encoding="utf-8", errors="backslashreplace")  # type: ignore[union-attr]
    warnings.simplefilter("always", InputWarning)
    warnings.showwarning = lambda message, *_, **__: say(f"warning: {message}")
    try:
        try:
            app(prog_name="grammar-compiler", standalone_mode=False)
        finally:
            sys.stdout.flush()
    except Error as error:
        say(str(error) if isinstance(error, GrammarError) else f"error: {error}")
        sys.exit(1)
    except click.ClickException as error:
        error.show()
        sys.exit(error.exit_code)
    except (KeyboardInterrupt, click.Abort):
        sys.exit(130)
    except MemoryError:
        say("error: out of memory. Use a smaller corpus or grammar, or allow the process more.")
        sys.exit(1)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python would try to flush again on exit
        if error.errno != errno.EPIPE:
            say(f"error: {error.filename or 'output'}: {error.strerror}.")
            sys.exit(1)
