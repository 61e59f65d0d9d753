import http.client
import json
import socket
from urllib.parse import urlsplit

import pytest

from occupancy.editor.uploads import MAX_MESSAGE_BYTES
from occupancy.files.text import MAX_FILE_BYTES


def request(editor, path, body=None, **headers):
    """A path that starts with a slash has no secret."""
    address = urlsplit(editor.address)
    connection = http.client.HTTPConnection(address.netloc, timeout=60)
    path = path if path.startswith("/") else address.path + path
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", path, body, named)
    response = connection.getresponse()
    response.text = response.read().decode()
    connection.close()
    return response


def test_the_page_comes_with_a_policy_that_allows_no_other_script(editor):
    response = request(editor, "")
    assert response.status == 200
    assert "default-src 'none'; script-src 'self';" in response.headers["Content-Security-Policy"]


@pytest.mark.skipif(not hasattr(socket, "AF_NETLINK"), reason="it reads Linux's list of sockets")
def test_it_listens_on_loopback_only(editor):
    with open("/proc/net/tcp") as table:  # noqa: PTH123
        rows = [line.split() for line in table]
    port = f":{urlsplit(editor.address).port:04X}"
    assert [row[1] for row in rows if row[1].endswith(port) and row[3] == "0A"] == [
        f"0100007F{port}"
    ]


@pytest.mark.parametrize("path", ["/", "/main.js", "/do/state", "/wrong/", "/wrong/do/state"])
@pytest.mark.parametrize("body", [None, "{}"])
def test_every_request_needs_the_secret(editor, path, body):
    response = request(editor, path, body)
    assert response.status == 403
    assert urlsplit(editor.address).path[1:-1] not in response.text + str(response.headers)


@pytest.mark.parametrize(
    "header",
    [
        {"Host": "example.invalid"},
        {"Host": "127.0.0.1:1"},
        {"Origin": "http://example.invalid"},
        {"Origin": "http://127.0.0.1:1"},
        {"Origin": "null"},
    ],
)
def test_a_foreign_host_or_origin_is_refused(editor, header):
    assert request(editor, "do/state", "{}").status == 200
    assert request(editor, "do/state", "{}", **header).status == 403
    assert request(editor, "", **header).status == 403


@pytest.mark.parametrize("file", ["../private.yaml", "link.yaml", "names-it.yaml"])
def test_no_file_outside_the_folder_opens(editor, file):
    if not (link := editor.folder / "link.yaml").exists():
        link.symlink_to(editor.folder.parent / "private.yaml")
    (editor.folder / "names-it.yaml").write_text("layout: ../private.yaml")
    response = request(editor, "do/open", json.dumps({"file": file}))
    assert (response.status, "outside the folder" in response.text) == (422, True)


@pytest.mark.parametrize("path", ["../server.py", "..%2Fserver.py", "pictures/..%2F..%2Fx.png"])
def test_only_the_pages_own_files_are_served(editor, path):
    assert request(editor, path).status == 404


def test_an_upload_cannot_choose_its_folder(editor):
    request(editor, "do/open", '{"bundled": "one-room"}')
    query = "name=../counts.csv&size=3&details=%7B%22group%22:%22a%22%7D"
    assert request(editor, f"do/take_counts?{query}", "a,b").status == 200
    assert (editor.folder / "counts.csv").read_text() == "a,b"
    assert not (editor.folder.parent / "counts.csv").exists()


@pytest.mark.parametrize(
    ("path", "limit"),
    [("do/open_plan?name=a.ifc&size=1", MAX_FILE_BYTES), ("do/edit", MAX_MESSAGE_BYTES)],
)
def test_too_much_is_refused_before_it_is_sent(editor, path, limit):
    response = request(editor, path, "", Content_Length=str(limit + 1))
    assert (response.status, "larger than the limit" in response.text) == (413, True)


def test_a_message_that_makes_no_sense_changes_nothing(editor):
    before = request(editor, "do/open", '{"bundled": "two-rooms"}').text
    edit = {"revision": json.loads(before)["revision"], "edit": "delete"}
    for body in "[", '{"edit": 1}', json.dumps(edit | {"details": {"kind": "rooms", "name": "?"}}):
        assert request(editor, "do/edit", body).status == 400
    stale = edit | {"revision": 0, "details": {"kind": "rooms", "name": "a"}}
    assert "another window" in request(editor, "do/edit", json.dumps(stale)).text
    assert request(editor, "do/state", "{}").text == before


def test_bad_arguments_get_one_clear_error(command, editor):
    taken = command("edit", "--no-browser", "--port", urlsplit(editor.address).port)
    assert (taken.status, taken.out, "cannot be used" in taken.err) == (2, "", True)
    missing = command("edit", "--no-browser", "nowhere.yaml")
    assert (missing.status, missing.out, "no such file" in missing.err) == (2, "", True)
