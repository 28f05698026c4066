"""A real `shiftroute serve` on a free port of 127.0.0.1."""

import os
import re
import subprocess
import sys
import threading
import time
from contextlib import contextmanager, suppress

import httpx
import psutil


class Served(httpx.Client):
    def workers(self):
        found = []
        for child in psutil.Process(self.process.pid).children(recursive=True):
            with suppress(psutil.Error):
                found += [child] * ("--multiprocessing-fork" in child.cmdline())
        return found

    def figure(self, name):
        return float(re.search(rf"^shiftroute_{name} (.*)", self.get("/metrics").text, re.M)[1])


@contextmanager
def served(*flags, token=None):
    words = [sys.executable, "-m", "shiftroute", "serve", "--port", "0", *map(str, flags)]
    environment = os.environ | {"SHIFTROUTE_TOKEN": token or ""}
    process, log = subprocess.Popen(words, stderr=subprocess.PIPE, text=True, env=environment), []
    reader = threading.Thread(target=lambda: [log.append(line) for line in process.stderr])
    reader.start()
    try:
        until(lambda: process.poll() is not None or any("listening on" in line for line in log), 120)
        assert process.poll() is None, log
        url = re.search(r"listening on (http://127.0.0.1:\d+)", "".join(log))[1]
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        with Served(base_url=url, headers=headers, timeout=60, trust_env=False) as client:
            client.process, client.log, client.url = process, log, url
            yield client
    finally:
        process.terminate()
        try:
            process.wait(40)
        finally:
            process.kill()
            reader.join(10)
            process.stderr.close()


def until(condition, seconds=30):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.02)
    return result
