"""No error, repr or log shows a token or a password."""

import logging
import socket
import traceback

import pytest

import scfsolver as scf
from scfsolver._cli import main
from scfsolver.service import Client, ServiceError
from support.services import Service

SECRET = "hunter2"


def assert_hidden(error):
    assert SECRET not in repr(error) + "".join(traceback.format_exception(error))


@pytest.fixture
def unanswered():
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{unused.getsockname()[1]}"


@pytest.mark.parametrize(
    ("token", "cause"),
    [(f"{SECRET}\n# for the depot", "several lines"), (f"{SECRET}é", "ASCII"), (SECRET.encode(), "a bytes")],
)
def test_a_malformed_token_is_refused_unseen(unanswered, token, cause):
    with pytest.raises(scf.InputError, match=f"^token: .*{cause}") as refusal:
        Client(f"http://{unanswered}", token=token).list()
    assert_hidden(refusal.value)


def test_a_token_with_a_second_line_is_refused_by_its_source(unanswered, tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("SCFSOLVER_TOKEN", f"{SECRET}\r\n{SECRET}")
    with pytest.raises(scf.InputError, match=r"^SCFSOLVER_TOKEN: .*several lines") as refusal:
        Client(f"http://{unanswered}").list()
    assert_hidden(refusal.value)
    assert main(["serve", "--port", "0", "--data", str(tmp_path)]) == 2
    said = capsys.readouterr().err
    assert "several lines" in said
    assert SECRET not in said


@pytest.mark.parametrize(
    ("form", "advice"),
    [
        ("ann:{secret}@{host}", "with http://"),
        ("ftp://ann:{secret}@{host}", "with http://"),
        ("http://127.0.0.1:{secret}", "port as a number"),
        ("http://127.0.0.1:{secret}/x@{host}", "%2F"),
        ("http://{host}/{secret}@{host}", "%2F"),
        ("http://{host}#{secret}@{host}", "%23"),
        ("http://{host}?token={secret}", "A token goes in"),
    ],
)
def test_a_malformed_address_is_refused_unseen(unanswered, form, advice):
    with pytest.raises(scf.InputError, match=advice) as refusal:
        Client(form.format(secret=SECRET, host=unanswered))
    assert_hidden(refusal.value)


def test_an_address_that_does_not_answer_is_named_without_its_password(unanswered):
    with Client(f"http://ann:{SECRET}@{unanswered}/") as client:
        assert repr(client.job("a")) == f"<Job a at http://{unanswered}>"
        with pytest.raises(ServiceError, match=f"at http://{unanswered} does not answer") as fault:
            client.list()
    assert_hidden(fault.value)


def test_a_password_is_sent_and_not_logged(tmp_path, caplog):
    caplog.set_level(logging.DEBUG)
    (tmp_path / "token").write_text("abc\r\n", encoding="utf-8-sig")  # as Notepad may save it
    with Service(tmp_path / "data", "--jobs", 1, "--token-file", tmp_path / "token", token="abc") as service:
        assert service.client.list() == []
        with (
            Client(service.url.replace("//", f"//ann:{SECRET}@"), token="abc") as client,
            pytest.raises(ServiceError, match="password in the address were sent"),
        ):
            client.list()
    assert "401 Unauthorized" in caplog.text
    assert SECRET not in caplog.text
