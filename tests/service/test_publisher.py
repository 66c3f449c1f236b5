import subprocess
import sys
from contextlib import closing

from tests.service.servers import Redis

PUBLISH = """
import sys, time
import redis
from makespan_store.broker import Publisher, celery_app
from makespan_store.settings import Settings

publisher = Publisher(celery_app(Settings.load(broker_url=sys.argv[1])))
before = set(sys.modules)
publisher.wake_worker()
while not redis.Redis.from_url(sys.argv[1]).llen("makespan"):
    time.sleep(0.05)
time.sleep(0.5)
print(sorted(name for name in set(sys.modules) - before if name.startswith(("celery", "kombu"))))
"""


def test_the_publishers_thread_imports_nothing_of_celery_so_it_cannot_deadlock_with_another():
    with closing(Redis()) as broker:
        command = [sys.executable, "-c", PUBLISH, broker.url]
        done = subprocess.run(command, capture_output=True, text=True, timeout=120, check=True)
    assert done.stdout == "[]\n"
