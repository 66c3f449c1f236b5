"""Health, workers, access and metrics."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.utils import floatToGoString

from makespan_api import replies
from makespan_api.context import PublicService, Service
from makespan_store import keys, metrics, workers
from makespan_store.paging import Record

router = APIRouter(tags=["The service"])


@router.get("/healthz")
async def get_health() -> dict[str, str]:
    """200 while the process is alive. Needs no key."""
    return {"status": "ok"}


@router.get("/readyz")
def get_readiness(service: PublicService) -> replies.Readiness:
    """503 unless the database is migrated and takes writes. Needs no key; says if others do."""
    service.database.check_usable()
    broker = service.publisher.broker_fault() is None
    alive = workers.count_alive(service.database)
    return replies.Readiness(
        status="ready" if broker and all(alive.values()) else "degraded",
        database=True,
        broker=broker if service.publisher.has_broker else None,
        workers=alive["worker"],
        beats=alive["beat"],
        keys=not service.on_loopback or keys.any_made(service.database),
    )


@router.get("/v1/workers", response_model=replies.Page[replies.Worker])
def list_workers(
    service: Service,
    lost: Annotated[
        bool, Query(description="Also those that fell silent in the last hour.")
    ] = False,
) -> Record:
    """The workers and beats that are alive, all in one page."""
    return {"items": workers.list_workers(service.database, with_lost=lost), "next": None}


@router.get("/v1/access")
async def get_access(request: Request) -> replies.Access:
    """Whether keys are on, and what the caller's key may do."""
    if (key := request.scope["key"]) is None:
        return replies.Access(keys=False, name=None, read_only=False, team=None)
    return replies.Access(keys=True, name=key["name"], read_only=key["read_only"], team=key["team"])


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: Service) -> PlainTextResponse:
    """For Prometheus: the queue's depth and age, outcomes, times, workers and notifications."""
    database = service.database
    text = generate_latest(_Collector(metrics.figures(database), workers.count_alive(database)))
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True, slots=True)
class _Collector:
    figures: metrics.Figures
    alive: dict[str, int]

    def collect(self) -> Iterator[Metric]:
        figures = self.figures
        yield GaugeMetricFamily("makespan_queue_depth", "Runs that are queued.", figures.queued)
        yield GaugeMetricFamily("makespan_runs_running", "Runs that are held.", figures.running)
        yield GaugeMetricFamily(
            "makespan_oldest_queued_age_seconds",
            "Time since the oldest queued run was submitted.",
            figures.oldest_queued_seconds,
        )
        yield CounterMetricFamily(
            "makespan_attempts_lost",
            "Attempts that ended in a crash, at the memory cap or with an expired lease.",
            figures.attempts_lost,
        )
        buckets = [(floatToGoString(bound), n) for bound, n in figures.solves_within.items()]  # type: ignore[no-untyped-call]
        yield HistogramMetricFamily(
            "makespan_solve_seconds", "Solve times.", buckets, figures.solve_seconds
        )
        yield GaugeMetricFamily(
            "makespan_notifications_pending",
            "Notifications that are still to be delivered.",
            figures.notifications_pending,
        )
        gauge, counter = partial(_by, GaugeMetricFamily), partial(_by, CounterMetricFamily)
        yield gauge("team", "team_queue_depth", "Each team's queued runs.", figures.queued_by_team)
        yield gauge("role", "workers", "Processes that are alive.", self.alive)
        yield counter("status", "runs_ended", "Runs that ended.", figures.ended)
        yield counter("outcome", "outcomes", "Results, by their status.", figures.outcomes)
        yield counter("outcome", "firings", "Firings of routines.", figures.firings)
        sent = figures.notifications_ended
        yield counter("status", "notifications", "Notifications delivered or given up.", sent)


def _by(
    kind: type[GaugeMetricFamily | CounterMetricFamily],
    label: str,
    name: str,
    about: str,
    values: Mapping[str, float],
) -> Metric:
    family = kind(f"makespan_{name}", about, labels=[label])
    for each, value in values.items():
        family.add_metric([each], value)
    return family
