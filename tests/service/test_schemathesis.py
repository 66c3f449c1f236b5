import os
import subprocess
import sys

import sqlalchemy as sql

from makespan_store import tables
from tests.service import samples
from tests.service.servers import separate_roles
from tests.service.stack import PATIENCE

BATCH = "0123456789ab"
# Random ids would only ever meet a 404, and so would these once they were deleted.
SETTINGS = f"""
[[operations]]
include-path-regex = "^/v1/runs/"
exclude-method = "DELETE"
parameters = {{ "path.id" = "{BATCH}-0" }}
[[operations]]
include-path-regex = "^/v1/batches/"
exclude-method = "DELETE"
parameters = {{ "path.id" = "{BATCH}" }}
"""
# Making up the requests is most of the work, so each one goes to both services.
HOOKS = """
import gc, os
import schemathesis
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance

gc.set_threshold(50_000)

@schemathesis.check
def also_on_postgres(context, _, case):
    reply = case.call(base_url=os.environ["POSTGRES_SERVICE"], timeout=100)
    not_a_server_error(context, reply, case)
    response_schema_conformance(context, reply, case)
"""


def start_with_a_result(stack):
    worker = stack.start("worker", "--concurrency", 1)
    api = stack.start_api()
    stack.client.submit([samples.tiny()]).wait(PATIENCE)
    worker.kill()
    with stack.database() as database, database.changing() as change:
        change.connection.execute(sql.update(tables.batches).values(id=BATCH))
    return api


def test_schemathesis_finds_no_server_error_and_no_reply_off_its_schema(postgres, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SETTINGS)
    (tmp_path / "hooks.py").write_text(HOOKS)
    with (
        separate_roles(tmp_path / "sqlite", None) as first,
        separate_roles(tmp_path / "postgres", postgres.new_database()) as second,
    ):
        apis = [start_with_a_result(stack) for stack in (first, second)]
        found = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{first.url}/openapi.json"),
                *("--checks", "not_a_server_error,response_schema_conformance,also_on_postgres"),
                *("--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"),
                *("--suppress-health-check", "all", "--request-timeout", "100", "--no-color"),
            ],
            cwd=tmp_path,
            env=os.environ | {"SCHEMATHESIS_HOOKS": "hooks", "POSTGRES_SERVICE": second.url},
            capture_output=True,
            text=True,
        )
        assert found.returncode == 0, found.stdout + found.stderr
        assert not any("Traceback" in api.log for api in apis)
        assert len(list(first.client.runs())) == len(list(second.client.runs())) > 1
