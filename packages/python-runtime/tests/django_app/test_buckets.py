"""django-storages, against a stand-in for S3 on loopback."""

import gzip
import shutil
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote, urlsplit

import pytest
from built_site import HOME, elements, integrity, outline, write_site
from django_project import Project

KEYS = {"AWS_ACCESS_KEY_ID": "dummy", "AWS_SECRET_ACCESS_KEY": "dummy"}
TAG = '{% calmjs "home" %}'


class Bucket(BaseHTTPRequestHandler):
    """Anyone may read it."""

    protocol_version = "HTTP/1.1"

    def answer(self, status, body=b"", encoding=None):
        self.send_response(status)
        self.send_header("Content-Length", str(len(body)))
        if encoding:
            self.send_header("Content-Encoding", encoding)
        self.end_headers()
        if self.command == "GET":
            self.wfile.write(body)

    def do_GET(self):
        found = self.server.files.get(unquote(urlsplit(self.path).path))
        self.answer(200, *found) if found else self.answer(404)

    do_HEAD = do_GET

    def do_PUT(self):
        body = self.rfile.read(int(self.headers["Content-Length"]))
        self.server.files[unquote(self.path)] = body, self.headers["Content-Encoding"]
        self.answer(200)

    def log_message(self, *_):
        pass


@pytest.fixture
def bucket():
    with ThreadingHTTPServer(("127.0.0.1", 0), Bucket) as server:
        server.files = {}
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


def test_a_public_bucket_needs_no_keys_and_a_signing_one_is_refused(
    python_with_django, tmp_path, bucket
):
    project = Project(python_with_django("6.1", "django-storages[s3]"), tmp_path)
    write_site(project.out)
    project.set(f"""
import os
# The SDK must find no account of this machine's, and ask no one but the stand-in.
for name in [name for name in os.environ if name.startswith("AWS_") and os.environ[name] != "dummy"]:
    del os.environ[name]
os.environ.update(
    AWS_EC2_METADATA_DISABLED="true", AWS_CONFIG_FILE=os.devnull, AWS_SHARED_CREDENTIALS_FILE=os.devnull,
    BOTO_CONFIG=os.devnull, no_proxy="127.0.0.1",
)
STORAGES["staticfiles"] = {{"BACKEND": "storages.backends.s3.S3Storage", "OPTIONS": {{
    "endpoint_url": "http://127.0.0.1:{bucket.server_port}", "bucket_name": "shop", "region_name": "test", "gzip": True,
}}}}
""")
    assert "calmjs.E006" in project.manage("check --deploy", ok=False, **KEYS)
    assert "querystring_auth" in project.manage("collectstatic --noinput", ok=False, **KEYS)
    assert bucket.files == {}

    project.set("AWS_QUERYSTRING_AUTH = False")
    project.manage("collectstatic --noinput", **KEYS)
    page = project.render(TAG)
    assert outline(page) == HOME
    for it in elements(page):
        content, _ = bucket.files[urlsplit(it["url"]).path]
        assert it["integrity"] == integrity(gzip.decompress(content))

    shutil.rmtree(project.out)
    assert project.render(TAG) == page
    bucket.files.clear()
    assert "or let this server read the storage" in project.render(TAG, ok=False)
