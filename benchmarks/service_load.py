"""Send `duhem serve` a mix of good and bad requests from several clients, and watch its memory.

    python benchmarks/service_load.py [--requests 200] [--clients 8] [--workers 2]

The server is started here, on a free port of 127.0.0.1. Exits 1 if any request gets another status
than it should, or if memory grows.
"""

import argparse
import re
import signal
import subprocess
import sys
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import partial

import httpx
import psutil
from tabulate import tabulate

from duhem.datasets.bundled import bundled_data, bundled_model

# Memory is flat if it grows by less than this share once every kind of request has been seen.
FLAT = 0.05
ROUNDS = 5
PATIENCE = 600
EXAMPLE = "santori-2-N2-O2-5A"


def mix():
    """(route, what is sent, the status that it should get)"""
    data = ("files", ("data.csv", bundled_data(EXAMPLE)[0].content))
    model = ("files", ("model.toml", bundled_model(EXAMPLE).content))
    state = {"model": "three-roots", "pressure": 101_325, "y": [0.8, 0.2]}
    return [
        ("check", {"files": [data, model]}, 200),
        ("check", {"files": [("files", ("noise.csv", bytes(range(256)) * 40))]}, 422),
        ("solve", {"json": state}, 200),
        ("solve", {"json": state | {"y": [0.8, 0.8]}}, 422),
        ("screen", {"files": [model]}, 200),
        ("check", {"files": [("files", ("large.csv", bytes(11 * 2**20)))]}, 413),
        ("check?format=html", {"data": {"dataset": EXAMPLE}}, 200),
        ("screen", {"data": {"model": "no/such/model.toml"}}, 422),
        ("fit", {"files": [data, model], "data": {"excess": "anrtl"}}, 200),
        ("fit", {"files": [("files", ("cut.csv", data[1][1][:-9] + b",,x"))]}, 422),
    ]


@contextmanager
def server(workers):
    command = [sys.executable, "-m", "duhem", "serve", "--port", "0", "--workers", str(workers)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield re.search(r"http://\S+", process.stderr.readline()).group(), process.pid
        finally:
            process.send_signal(signal.SIGINT)
            sys.stderr.write(process.communicate(timeout=PATIENCE)[1])


def megabytes(pid):
    """Resident memory of the server and its workers."""
    parent = psutil.Process(pid)
    return sum(process.memory_info().rss for process in [parent, *parent.children()]) / 1e6


def send(client, request):
    route, sent, expected = request
    return client.post(f"/v1/{route}", **sent).status_code, expected


def one_round(client, requests, clients):
    """The statuses beside those expected, and the longest wait for /healthz meanwhile."""
    slowest = 0.0
    with ThreadPoolExecutor(clients) as threads:
        answers = [threads.submit(partial(send, client, request)) for request in requests]
        while not all(answer.done() for answer in answers):
            slowest = max(
                slowest, client.get("/healthz").raise_for_status().elapsed.total_seconds()
            )
            time.sleep(0.25)
    return [answer.result() for answer in answers], slowest


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--requests", type=int, default=200)
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--workers", type=int, default=2)
    options = parser.parse_args()
    kinds = mix()
    requests = [kinds[i % len(kinds)] for i in range(options.requests // ROUNDS)]
    rows, wrong = [], 0
    with (
        server(options.workers) as (address, pid),
        httpx.Client(base_url=address, timeout=PATIENCE, trust_env=False) as client,
    ):
        for number in range(1, ROUNDS + 1):
            statuses, slowest = one_round(client, requests, options.clients)
            wrong += sum(status != expected for status, expected in statuses)
            counts = dict(sorted(Counter(status for status, _ in statuses).items()))
            rows.append((number * len(requests), counts, 1e3 * slowest, megabytes(pid)))
    headers = ("Requests", "Statuses", "Slowest /healthz [ms]", "Memory [MB]")
    print(tabulate(rows, headers, floatfmt=".0f"))
    growth = rows[-1][-1] / rows[0][-1] - 1
    print(f"\n{wrong} unexpected statuses. Memory changed by {growth:+.1%} after the first round.")
    return int(wrong > 0 or growth > FLAT)


if __name__ == "__main__":
    sys.exit(main())
