"""A real service in its own process, on a free port of 127.0.0.1."""

import io
import json
import os
import subprocess
import sys
import zipfile

import httpx
import psutil

from scfsolver.service import Client
from support.waiting import PATIENCE

KNAPSACK = b"3 6\n6 4\n5 3\n4 3\n"  # its optimum is 9
ENDLESS = {"gap": 0, "time_limit": 300, "threads": 1}  # for the small railway


def with_a_plan(job):
    """Return the first status that has a solution."""
    return next(status for status in job.events() if (status["progress"] or {}).get("objective") is not None)


def ended(job):
    return list(job.events())[-1]


def is_gone(process):
    try:
        return not process.is_running() or process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def zipped(files, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return content.getvalue()


class Service:
    def __init__(self, data, *flags, token=""):
        self.data, self._flags, self._token, self.port = data, flags, token, 0
        self.start()
        self.client = Client(self.url, token=token, patience=PATIENCE)
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self.http = httpx.Client(base_url=self.url, headers=headers, timeout=PATIENCE, trust_env=False, verify=False)

    def start(self):
        """Start it, on the same port if it has run before."""
        arguments = ["serve", "--port", self.port, "--data", self.data, *self._flags]
        self.process = subprocess.Popen(
            [sys.executable, "-m", "scfsolver", *map(str, arguments)],
            stdout=subprocess.PIPE,
            text=True,
            env=os.environ | {"SCFSOLVER_TOKEN": self._token},
        )
        with self.process.stdout as output:
            self.url = output.readline().removeprefix("listening on ").strip()
        assert self.url.startswith("http://127.0.0.1:")
        self.port = int(self.url.rpartition(":")[2])

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.client.close()
        self.http.close()
        self.process.kill()
        self.process.wait()

    def post(self, content=KNAPSACK, name="sent.txt", **fields):
        fields = {key: value if isinstance(value, str) else json.dumps(value) for key, value in fields.items()}
        return self.http.post("/v1/jobs", files={"file": (name, content)}, data=fields)

    def submit(self, *arguments, **fields):
        response = self.post(*arguments, **fields)
        assert response.status_code == 202, response.text
        return self.client.job(response.json()["id"])

    def descendants(self):
        return psutil.Process(self.process.pid).children(recursive=True)

    def job_processes(self):
        launchers = psutil.Process(self.process.pid).children()
        return [process for process in self.descendants() if process not in launchers and not is_gone(process)]

    def folders(self):
        return {folder.name for folder in (self.data / "jobs").iterdir()}
