"""The command line. Exit status: 0 done; 1 something was refused, held or found to differ; 2 wrong usage."""

import atexit
import errno
import gc
import io
import os
import signal
import stat
import sys
from functools import cache
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperCommand, TyperGroup

from makewhole.commands import (
    check,
    close,
    decide,
    demo,
    determinants,
    diff,
    digest,
    explain,
    init,
    query,
    reconcile,
    report,
    running,
    serve,
    status,
    ui,
    upkeep,
)
from makewhole.commands.common import say
from schemas.errors import MakewholeError, UsageError
from schemas.settings.local_paths import local_path
from store.code_version import code_version


def _without_types(parameters: list[Any]) -> list[Any]:
    """Typer would show a flag as taking a <bool>."""
    for parameter in parameters:
        if getattr(parameter, "is_flag", False):
            parameter.metavar = ""
    return parameters


def _names_a_path(parameter: Any) -> bool:
    return "pathlib" in str(parameter.type_descriptor.annotation)


class _Command(TyperCommand):
    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        """No file or folder may be a URL. This comes before Typer's own check, which says that it does not exist."""
        given, _, parameters = self.make_parser(ctx).parse_args(list(args))
        for parameter in filter(_names_a_path, parameters):
            value = given.get(parameter.name) or ()
            for path in [value] if isinstance(value, str) else value:
                local_path(path)
        return super().parse_args(ctx, args)

    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


class _Group(TyperGroup):
    def get_params(self, ctx: Any) -> list[Any]:
        return _without_types(super().get_params(ctx))


app = typer.Typer(
    cls=_Group,
    help="An open settlement engine for the California ISO. Begin with `makewhole demo`.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
_UNLESS_SET = {
    # Polars gives freed memory back within a second, and a run then spends a third of its time getting it again.
    # With few arenas, what one thread frees serves another.
    "POLARS_THP": "1",
    "_RJEM_MALLOC_CONF": f"dirty_decay_ms:2000,muzzy_decay_ms:0,narenas:{(os.cpu_count() or 1) // 2 or 1}",
    # Pandera makes a small query for each check, and those take the streaming engine twice as long.
    "POLARS_ENGINE_AFFINITY": "in-memory",
    # Each of these would slow every start: numpy's threads, and pydantic's search of all that is installed.
    "OPENBLAS_NUM_THREADS": "1",
    "PYDANTIC_DISABLE_PLUGINS": "__all__",
}
_OBJECTS_BEFORE_COLLECTING = 500_000
_PANELS = {
    "Start": (demo.demo, init.init, check.check),
    "Settle": (running.run, running.backfill, running.fetch, serve.serve),
    "Look": (
        ui.ui,
        status.status,
        query.query,
        explain.explain,
        determinants.determinants,
        diff.diff,
        reconcile.reconcile,
        report.report,
    ),
    "Act": (
        digest.digest,
        decide.decide,
    ),
    "Book": (close.close,),
    "Upkeep": (upkeep.withdraw, upkeep.prune),
}
for _panel, _commands in _PANELS.items():
    for _command in _commands:
        app.command(cls=_Command, rich_help_panel=_panel)(_command)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"makewhole {code_version()}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None: ...


class _Terminated(BaseException):
    """SIGTERM, raised so that a run is recorded as interrupted and its server is stopped."""


def _terminate(*_: object) -> NoReturn:
    raise _Terminated


def _interrupted(by: signal.Signals) -> NoReturn:
    say("Interrupted. The published results are whole; run the same command again to finish.")
    sys.exit(128 + by)


def _is_closed_pipe(error: OSError) -> bool:
    """As after `| head`. Windows calls that an invalid argument."""
    if sys.platform == "win32" and (error.errno, error.filename) == (errno.EINVAL, None):
        return stat.S_ISFIFO(os.fstat(sys.stdout.fileno()).st_mode)
    return isinstance(error, BrokenPipeError)


@cache
def _put_off_garbage_collection() -> None:
    """Imports make many lasting objects. Searching those again and again is slow, and at the exit needless.

    A short command never gets to its first collection. A long one, or a server, goes on as usual after that.
    """
    usual = gc.get_threshold()
    gc.set_threshold(_OBJECTS_BEFORE_COLLECTING)
    gc.callbacks.append(lambda *_: gc.set_threshold(*usual))
    atexit.register(gc.freeze)


def main() -> None:
    for name, value in _UNLESS_SET.items():
        os.environ.setdefault(name, value)
    _put_off_garbage_collection()
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # whatever the locale, a name or a § must not stop the output
            stream.reconfigure(encoding=stream.encoding if stream.isatty() else "utf-8", errors="replace")
    earlier = signal.signal(signal.SIGTERM, _terminate)
    try:
        app()
    except _Terminated:
        _interrupted(signal.SIGTERM)
    except KeyboardInterrupt:
        _interrupted(signal.SIGINT)
    except MakewholeError as error:
        say(str(error))
        sys.exit(2 if isinstance(error, UsageError) else 1)
    except OSError as error:
        if not _is_closed_pipe(error):
            may_be_open = sys.platform == "win32" and isinstance(error, PermissionError)
            fix = "If it is open, as in Excel, close it" if may_be_open else "Mend that"
            say(f"{error.filename or 'A file'}: {error.strerror or error}. {fix} and run the command again.")
            sys.exit(1)
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    finally:
        signal.signal(signal.SIGTERM, earlier)
