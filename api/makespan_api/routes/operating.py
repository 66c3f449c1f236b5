"""Health, access and metrics."""

from collections.abc import Iterator
from dataclasses import dataclass

from fastapi import APIRouter, Request
from fastapi.responses import PlainTextResponse
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, Metric, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.utils import floatToGoString

from makespan.model.errors import MakespanError
from makespan_api import replies
from makespan_api.context import Service
from makespan_store import keys, metrics
from makespan_store.errors import UnavailableError

router = APIRouter(tags=["The service"])


@router.get("/healthz")
async def get_health() -> dict[str, str]:
    """200 while the process is alive. Needs no key."""
    return {"status": "ok"}


@router.get("/readyz")
def get_readiness(service: Service) -> replies.Readiness:
    """503 unless the database answers and is migrated. Needs no key, and says if others do."""
    try:
        service.database.check_schema()
    except MakespanError as error:
        raise UnavailableError(str(error)) from error
    broker = service.bell.broker_answers()
    return replies.Readiness(
        status="ready" if broker else "degraded",
        database=True,
        broker=broker,
        keys=not service.on_loopback or keys.any_made(service.database),
    )


@router.get("/v1/access")
async def get_access(request: Request) -> replies.Access:
    """Whether keys are on, and what the caller's key may do."""
    if (key := request.scope["key"]) is None:
        return replies.Access(keys=False, name=None, read_only=False)
    return replies.Access(keys=True, name=key["name"], read_only=key["read_only"])


@router.get("/metrics", response_class=PlainTextResponse)
def get_metrics(service: Service) -> PlainTextResponse:
    """Queue depth, the age of the oldest queued run, solve times and failures, for Prometheus."""
    text = generate_latest(_Collector(metrics.figures(service.database)))
    return PlainTextResponse(text, media_type=CONTENT_TYPE_PLAIN_0_0_4)


@dataclass(frozen=True, slots=True)
class _Collector:
    figures: metrics.Figures

    def collect(self) -> Iterator[Metric]:
        figures = self.figures
        yield GaugeMetricFamily("makespan_queue_depth", "Runs that are queued.", figures.queued)
        yield GaugeMetricFamily("makespan_runs_running", "Runs that are held.", figures.running)
        yield GaugeMetricFamily(
            "makespan_oldest_queued_age_seconds",
            "Time since the oldest queued run was submitted.",
            figures.oldest_queued_seconds,
        )
        ended = CounterMetricFamily("makespan_runs_ended", "Runs that ended.", labels=["status"])
        for status, count in figures.ended.items():
            ended.add_metric([status], count)
        yield ended
        yield CounterMetricFamily(
            "makespan_attempts_lost",
            "Attempts that ended in a crash, at the memory cap or with an expired lease.",
            figures.attempts_lost,
        )
        buckets = [(floatToGoString(bound), n) for bound, n in figures.solves_within.items()]  # type: ignore[no-untyped-call]
        yield HistogramMetricFamily(
            "makespan_solve_seconds", "Solve times.", buckets, figures.solve_seconds
        )
