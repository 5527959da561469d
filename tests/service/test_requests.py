"""What the service takes, what it refuses, and whom it answers."""

import base64
import gzip
import hashlib
import json
import random
import re
import socket
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from scfsolver import InputError
from scfsolver._cli import main
from scfsolver.service import Client, ServiceError
from scfsolver.service._packing import inspect
from support.covers import random_cover
from support.services import ENDLESS, KNAPSACK, Service, ended, zipped
from support.waiting import PATIENCE, until

STORED = Path(__file__).parents[1] / "crew/stored"
CREW = {name: (STORED / name).read_bytes() for name in ("tasks.csv", "groups.csv", "rules.toml")}
BOOK = (STORED / "workbook-1.xlsx").read_bytes()
BOMB = bytes(31 << 20)
FORM = {"Content-Type": "multipart/form-data; boundary=b"}
HEAD = b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n'


def without_times(document):
    return document | {"seconds": None, "stats": document["stats"] | {"seconds": None, "root_seconds": None}}


def announce(service, length):
    """Send a submission's headers and none of its body, and return the open connection."""
    connection = socket.create_connection(("127.0.0.1", service.port), timeout=PATIENCE)
    headers = {**service.http.headers, **FORM}
    lines = "".join(f"{name}: {value}\r\n" for name, value in headers.items())
    connection.sendall(f"POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n{lines}\r\n".encode())
    return connection


def test_the_result_is_the_command_lines_json(service, tmp_path, capsys):
    (tmp_path / "sack.gz").write_bytes(packed := gzip.compress(KNAPSACK))
    assert main(["solve", str(tmp_path / "sack.gz"), "--format", "knapsack", "--threads", "1", "--json", "-"]) == 0
    job = service.submit(packed, format="knapsack", options={"threads": 1})
    events = service.http.get(f"/v1/jobs/{job.id}/events")
    assert events.headers["content-type"].startswith("text/event-stream")
    last = json.loads(events.text.split("\n\n")[-2].removeprefix("data: "))
    assert (last["state"], last["progress"]["objective"]) == ("done", 9)
    remote = service.http.get(f"/v1/jobs/{job.id}/result").json()
    assert without_times(remote) == without_times(json.loads(capsys.readouterr().out))


def test_a_crew_problem_may_be_packed_as_people_pack_it(service):
    nested = {f"My plans\\May\\{name.upper()}": data for name, data in CREW.items()} | {"__MACOSX/._tasks.csv": "x"}
    jobs = [service.submit(content) for content in (zipped(CREW), zipped(nested), BOOK, zipped({"a/b.xlsx": BOOK}))]
    statuses = list(map(ended, jobs))
    assert {(status["state"], status["options"]["time_limit"]) for status in statuses} == {("done", 600)}
    assert statuses[0]["progress"]["objective"] == statuses[1]["progress"]["objective"] > 0
    assert statuses[2]["progress"]["objective"] == statuses[3]["progress"]["objective"] > 0


@pytest.mark.parametrize(
    ("content", "fields", "status", "cause"),
    [
        (KNAPSACK, {"options": {"checkpoint": "saved"}}, 422, "options.checkpoint: the service has no such option"),
        *[
            (KNAPSACK, {"options": {name: "x"}}, 422, "no such option")
            for name in ("write_master", "cluster", "callback", "initial", "fixing", "pricer")
        ],
        (KNAPSACK, {"options": {"lp": "os.system"}}, 422, "options.lp"),
        (KNAPSACK, {"options": {"gap": "0.1"}}, 422, "options.gap"),
        (KNAPSACK, {"options": '{"gap": NaN}'}, 422, "options.gap"),
        (KNAPSACK, {"options": "[" * 5000}, 422, "Invalid JSON"),
        (KNAPSACK, {"options": " " * 20000}, 413, "'options' is longer"),
        (KNAPSACK, {"options": {"time_limit": 901}}, 422, "at most 900"),
        (KNAPSACK, {"options": {"memory_mb": 2001}}, 422, "at most 2000"),
        (KNAPSACK, {"options": {"graph": "stored"}}, 422, "only for crew problems"),
        (KNAPSACK, {"format": "pickle"}, 422, "format must be one of"),
        (KNAPSACK, {"format": "crew"}, 422, "zipped folder"),
        (KNAPSACK, {"option": {}}, 422, "did you mean 'options'"),
        (bytes((1 << 20) + 1), {}, 413, "limit of 1 MB"),
        (gzip.compress(BOMB), {}, 413, "limit of 30 MB"),
        (gzip.compress(KNAPSACK)[:-4], {}, 422, "cut short"),
        (bomb := zipped({"[Content_Types].xml": BOMB}), {}, 413, "limit of 30 MB"),
        (zipped({"book.xlsx": bomb}), {}, 413, "limit of 30 MB"),
        (zipped(CREW | dict.fromkeys(map(str, range(1000)), "")), {}, 413, "1000 members"),
        *[(zipped(CREW | {name: ""}), {}, 422, "leads out") for name in ("../a", "/a", "b\\..\\..\\a")],
        (zipped(CREW | {"Tasks.csv": ""}), {}, 422, "twice"),
        (zipped(CREW | {"other/tasks.csv": ""}), {}, 422, "one crew folder"),
        (zipped(CREW, zipfile.ZIP_BZIP2), {}, 422, "not packed by deflate"),
        (zipped(CREW)[:-9], {}, 422, "cut short"),
    ],
    ids=lambda value: "file" if isinstance(value, bytes) else str(value)[:30],
)
def test_a_refusal_names_its_cause_and_leaves_nothing(service, content, fields, status, cause):
    before = service.folders()
    response = service.post(content, **fields)
    assert response.status_code == status
    assert cause in response.json()["detail"]
    assert service.folders() == before


@pytest.mark.parametrize(
    "content",
    [zipped(CREW), zipped({"a.xlsx": BOOK}, zipfile.ZIP_STORED), gzip.compress(KNAPSACK)],
    ids=["folder", "book", "gzip"],
)
def test_a_damaged_archive_is_bad_input(content, tmp_path):
    draw, refused = random.Random(1), 0
    for _ in range(500):
        damaged = bytearray(content)
        for _ in range(3):  # a zip's directory is at its end
            damaged[-1 - draw.randrange(min(len(content) - 2, 400))] = draw.choice([0, 255, draw.randrange(256)])
        (tmp_path / "upload").write_bytes(damaged)
        try:
            inspect(tmp_path / "upload", 30)
        except InputError:
            refused += 1
    assert refused


def test_an_upload_is_limited_with_or_without_a_length(service):
    def chunked(*chunks):
        return service.http.post("/v1/jobs", content=iter(chunks), headers=FORM)

    before = service.folders()
    assert chunked(HEAD, *[bytes(1 << 16)] * 40).status_code == 413
    assert chunked(HEAD, KNAPSACK, b"\r\n--b--\r\n", *[bytes(1 << 16)] * 40).status_code == 413
    assert chunked(HEAD, KNAPSACK).status_code == 400
    with announce(service, 10**12) as connection:
        assert connection.recv(100).startswith(b"HTTP/1.1 413")
    with announce(service, 1000):
        until(lambda: service.folders() != before)
    until(lambda: service.folders() == before)
    assert chunked(HEAD, KNAPSACK, b"\r\n--b--\r\n").status_code == 202


@pytest.mark.parametrize(
    ("content", "start"),
    [
        (b"nonsense", "sent.txt"),
        (zipped(CREW | {"rules.toml": "max_wait = = 3"}), "rules.toml: this is not valid TOML"),
        (zipped({"tasks.csv": CREW["tasks.csv"]}), "2 faults"),
        (zipped({"[Content_Types].xml": "x"}), "sent.txt: this is not an .xlsx"),
    ],
    ids=["file", "rules", "folder", "workbook"],
)
def test_a_failure_names_files_as_their_sender_does(service, content, start):
    status = ended(job := service.submit(content, name="../../sent.txt"))
    assert (status["state"], status["error"]["code"]) == ("failed", "input")
    assert status["error"]["message"].startswith(start)
    assert service.data.name not in json.dumps(status)
    assert status["error"]["message"] in service.http.get(f"/v1/jobs/{job.id}/result").json()["detail"]


@pytest.mark.parametrize("content", [KNAPSACK, zipped(CREW)], ids=["file", "crew"])
def test_a_report_may_run_its_own_script_and_nothing_else(service, content):
    job = service.submit(content, name="<img src=x>", format="" if content != KNAPSACK else "knapsack")
    page, policy = job.report(), service.http.get(f"/v1/jobs/{job.id}/report").headers["content-security-policy"]
    assert "&lt;img src=x&gt;" in page
    assert "<img" not in page
    digests = [hashlib.sha256(script.encode()).digest() for script in re.findall(r"<script>(.*?)</script>", page, re.S)]
    allowed = " ".join(f"'sha256-{base64.b64encode(digest).decode()}'" for digest in digests) or "'none'"
    assert {"default-src 'none'", "sandbox allow-scripts", f"script-src {allowed}"} <= set(policy.split("; "))


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "localhost:1"}, 200),
        ({"Host": "[::1]:1", "Origin": "http://[::1]:1"}, 200),
        ({"Host": "rebound.example"}, 403),
        ({"Host": "127.0.0.1.example"}, 403),
        ({"Origin": "https://page.example"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
    ],
)
def test_without_a_token_web_pages_are_refused(service, headers, status):
    assert service.http.get("/v1/jobs", headers=headers).status_code == status


@pytest.mark.parametrize("host", ["0.0.0.0", "", "::", "192.0.2.1", "localhost.example"])
def test_any_address_but_loopback_needs_a_token(host, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv("SCFSOLVER_TOKEN", raising=False)
    monkeypatch.setattr("scfsolver.service._server._listen", lambda *_: pytest.fail("it would have listened"))
    arguments = ["serve", "--host", host, "--data", str(tmp_path / "data")]
    assert main(arguments) == 2
    assert "a token is needed" in capsys.readouterr().err
    (tmp_path / "token").write_text("\n")
    assert main([*arguments, "--token-file", str(tmp_path / "token")]) == 2
    assert "a token is one word" in capsys.readouterr().err


def test_a_token_and_a_bounded_queue(tmp_path, railway):
    with Service(tmp_path, "--jobs", 1, "--queue", 1, token="sesame") as service:
        for wrong in ("", "Bearer", "Bearer sesam", "Bearer sesame2", "Basic sesame", b"Bearer s\xe9same"):
            assert service.http.get("/v1/jobs", headers={"Authorization": wrong}).status_code == 401
        with Client(service.url, token="other") as stranger, pytest.raises(ServiceError, match="token is needed"):
            stranger.submit(railway)
        assert service.http.get("/v1/jobs", headers={"Host": "solver.example"}).json()["jobs"] == []

        running = service.client.submit(railway, **ENDLESS)
        until(lambda: running.status()["state"] == "running")
        waiting = service.submit(format="knapsack")
        with announce(service, 1000) as connection:
            assert re.match(rb"HTTP/1.1 429.*retry-after: \d", connection.recv(1000), re.S)
        with Client(service.url, token="sesame", patience=0.1) as hasty, pytest.raises(ServiceError, match="is full"):
            hasty.submit(railway)
        assert all("SCFSOLVER_TOKEN" not in process.environ() for process in service.descendants())
        running.delete()
        assert service.client.solve(random_cover(1)).status == "optimal"
        assert waiting.result().objective == 9


def test_schemathesis_finds_no_fault(service, tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    arguments = ["--checks", checks, "--max-examples", "4", "--seed", "1", "--phases", "fuzzing"]
    command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *arguments]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert re.search(r"Tested: 11\b", done.stdout)
