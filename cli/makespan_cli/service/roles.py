"""Commands that run the service, whole or a role at a time."""

import threading
from contextlib import closing
from typing import Annotated

import typer

from makespan.model import fields
from makespan.model.cores import available_cores
from makespan.model.errors import MakespanError
from makespan_cli.console import say
from makespan_cli.flag_groups import with_flags
from makespan_cli.service import hosting
from makespan_cli.service.flags import settings_flags
from makespan_store.logs import configure_logs
from makespan_store.settings import NUMBER_RANGES, Settings

_SOLVERS = "How many runs to solve at once (default: the number of cores)."

Host = Annotated[str, typer.Option(help="Any address but loopback needs API keys.", metavar="H")]
Port = Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.", metavar="P")]
Child = Annotated[bool, typer.Option("--child", hidden=True)]  # started by `serve`


@with_flags(settings=settings_flags)
def serve(
    settings: Settings,
    host: Host = hosting.LOOPBACK,
    port: Port = 8000,
    workers: Annotated[
        int | None, typer.Option(min=0, max=hosting.MOST_SOLVERS, help=_SOLVERS, metavar="N")
    ] = None,
) -> None:
    """Run the whole service, with no set-up: API, dashboard, workers and routines."""
    stopping = threading.Event()
    hosting.when_told_to_stop(lambda _: stopping.set())
    from makespan_workers import embedded

    configure_logs("serve", settings.log_level)
    with (
        embedded.sole_use_of(settings.data_dir),
        hosting.listen(host, port) as listener,
        embedded.running(settings, listener, available_cores() if workers is None else workers),
    ):
        data = "" if settings.database_url else f", with its data in {settings.data_dir}"
        say(f"Makespan is at {hosting.url_of(listener)}{data}. Ctrl-C stops it.")
        while not stopping.wait(1):  # a signal may reach another thread, and not wake this one
            pass


@with_flags(settings=settings_flags)
def api(
    settings: Settings,
    host: Host = hosting.LOOPBACK,
    port: Port = 8000,
    child: Child = False,
    listener: Annotated[int | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run only the HTTP API and the dashboard."""
    with hosting.role_database("api", settings, child=child) as database:
        from makespan_api.app import run_api
        from makespan_workers.system import inherited_listener

        inherited = None if listener is None else inherited_listener(listener)
        run_api(settings, database, inherited or hosting.listen(host, port))


@with_flags(settings=settings_flags)
def worker(
    settings: Settings,
    concurrency: Annotated[
        int | None,
        typer.Option(
            "--concurrency",
            "--workers",
            min=1,
            max=hosting.MOST_SOLVERS,
            help=_SOLVERS,
            metavar="N",
        ),
    ] = None,
    precompile: Annotated[
        bool,
        typer.Option(help="Compile the searches first, or leave it to a solve that needs them."),
    ] = True,
    child: Child = False,
) -> None:
    """Run only a Celery worker."""
    with hosting.role_database("worker", settings, child=child) as database:
        from makespan_workers.worker import run_worker

        run_worker(settings, database, concurrency or available_cores(), precompile=precompile)


@with_flags(settings=settings_flags)
def beat(settings: Settings, child: Child = False) -> None:
    """Run only the periodic work: routines, expired leases, notifications and pruning."""
    with hosting.role_database("beat", settings, child=child) as database:
        from makespan_workers.beat import run_beat

        run_beat(settings, database)


@with_flags(settings=settings_flags)
def migrate(settings: Settings) -> None:
    """Create the database's tables, or bring them up to date."""
    import makespan_migrations
    from makespan_store.database import Database

    with closing(Database(settings)) as database:
        makespan_migrations.migrate(database)
    say("The database is up to date.")


@with_flags(settings=settings_flags)
def check(settings: Settings) -> None:
    """Exit with 0 if the database and the broker can be used from here, as a health check."""
    from makespan_store.broker import Publisher, celery_app
    from makespan_store.database import Database

    publisher = Publisher(celery_app(settings))
    with closing(Database(settings)) as database:
        database.check_usable()
    if fault := publisher.broker_fault():
        raise MakespanError(f"the broker is unavailable: {fault}")
    say("The database and the broker answer." if publisher.has_broker else "The database answers.")


@with_flags(settings=settings_flags)
def prune(
    settings: Settings,
    older_than: Annotated[float, typer.Option(metavar="DAYS", help="Keep what ended since.")],
) -> None:
    """Delete the batches and single runs that ended long ago, with their results."""
    from makespan_store.pruning import prune_one, purge_all

    days = fields.number(older_than, "--older-than", *NUMBER_RANGES["keep_days"])
    with hosting.managed_database(settings) as database:
        count = sum(iter(lambda: prune_one(database, days), 0))
        purge_all(database)
    say(f"Deleted {count:,} runs.")
