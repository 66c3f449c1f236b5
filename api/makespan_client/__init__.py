"""The client of a Makespan service. docs/api.md describes it."""

from makespan_client.client import Client
from makespan_client.handles import Batch, Run, RunResult
from makespan_client.transport import ServiceError

__all__ = ["Batch", "Client", "Run", "RunResult", "ServiceError"]
