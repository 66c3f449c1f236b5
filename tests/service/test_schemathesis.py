import subprocess
import sys

from tests.service import samples
from tests.service.servers import separate_roles


def test_schemathesis_finds_no_server_error_and_no_reply_off_its_schema(database_url, tmp_path):
    with separate_roles(tmp_path, database_url) as stack:
        stack.start("worker", "--concurrency", 1)
        stack.start_api()
        batch = stack.client.submit([samples.tiny()]).wait()
        stack.roles[0].kill()
        # Random ids would only ever meet a 404, and so would these once they were deleted.
        (tmp_path / "schemathesis.toml").write_text(f"""
            [[operations]]
            include-path-regex = "^/v1/runs/"
            exclude-method = "DELETE"
            parameters = {{ "path.id" = "{batch.id}-0" }}
            [[operations]]
            include-path-regex = "^/v1/batches/"
            exclude-method = "DELETE"
            parameters = {{ "path.id" = "{batch.id}" }}
        """)
        found = subprocess.run(
            [
                *(sys.executable, "-m", "schemathesis.cli", "run", f"{stack.url}/openapi.json"),
                *("--checks", "not_a_server_error,response_schema_conformance"),
                *("--phases", "examples,fuzzing", "--max-examples", "10", "--seed", "1"),
                *("--suppress-health-check", "all", "--request-timeout", "100", "--no-color"),
            ],
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert found.returncode == 0, found.stdout + found.stderr
        assert "Traceback" not in stack.roles[1].log
