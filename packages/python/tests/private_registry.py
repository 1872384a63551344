"""An npm registry on loopback that has one package, and asks for a token."""

import base64
import hashlib
import io
import json
import tarfile
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

TOKEN = "token-of-the-test"
MANIFEST = {"name": "@corp/ui", "version": "1.0.0", "license": "UNLICENSED"}


def _tarball():
    buffer = io.BytesIO()
    files = {"package.json": json.dumps(MANIFEST), "index.js": "module.exports = 'private';"}
    with tarfile.open(fileobj=buffer, mode="w:gz") as archive:
        for name, text in files.items():
            info = tarfile.TarInfo(f"package/{name}")
            info.size = len(text)
            archive.addfile(info, io.BytesIO(text.encode()))
    return buffer.getvalue()


@contextmanager
def private_registry():
    """Gives its host and port."""
    tarball = _tarball()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            dist = {
                "tarball": f"http://{self.headers['Host']}/ui.tgz",
                "integrity": "sha512-"
                + base64.b64encode(hashlib.sha512(tarball).digest()).decode(),
            }
            listing = {"name": "@corp/ui", "versions": {"1.0.0": {**MANIFEST, "dist": dist}}}
            body = tarball if self.path.endswith(".tgz") else json.dumps(listing).encode()
            is_known = self.headers["Authorization"] == f"Bearer {TOKEN}"
            self.send_response(200 if is_known else 401)
            self.send_header("Cache-Control", "no-store")
            self.end_headers()
            self.wfile.write(body if is_known else b"{}")

        def log_message(self, *_):
            """Quiet."""

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"127.0.0.1:{server.server_port}"
        finally:
            server.shutdown()
