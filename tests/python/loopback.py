"""A web server on loopback that counts requests, and can be slow, faulty or a front for another server."""

import http.client
import mmap
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def log_message(self, *arguments):
        pass

    def answer(self, status, body=b"", headers=(), sent=None):
        self.send_response(status)
        for name, value in {"Content-Length": len(body), **dict(headers)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        if self.command != "HEAD":
            self.server.sent += len(body)
            self.wfile.write(body[:sent])
        self.close_connection = sent is not None

    def file(self, ranges=True):
        """The status, body and headers that a plain file server would give."""
        path = self.server.folder / unquote(urlsplit(self.path).path).lstrip("/")
        if not path.is_file():
            return 404, b"", {}
        size, wanted = path.stat().st_size, re.fullmatch(r"bytes=(\d*)-(\d*)", self.headers.get("Range", ""))
        headers = {"ETag": f'"{path.stat().st_mtime_ns}"'} if self.server.has_etags else {}
        if not (wanted and ranges):
            # Mapped, since a client may want only the head of the answer.
            with open(path, "rb") as file:
                return 200, memoryview(mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ)) if size else b"", headers
        start = int(wanted[1]) if wanted[1] else max(0, size - int(wanted[2]))
        end = min(size, int(wanted[2]) + 1) if wanted[1] and wanted[2] else size
        with open(path, "rb") as file:
            file.seek(start)
            return 206, file.read(end - start), {**headers, "Content-Range": f"bytes {start}-{end - 1}/{size}"}

    def forwarded(self):
        connection = http.client.HTTPConnection("127.0.0.1", self.server.upstream)
        connection.request(self.command, self.path, self.body, dict(self.headers))
        response = connection.getresponse()
        headers = {name: value for name, value in response.getheaders() if name.lower() != "transfer-encoding"}
        return response.status, response.read(), headers

    def serve(self):
        self.body = self.server.receive(self.rfile, int(self.headers.get("Content-Length", 0)))
        self.server.requests.append((self.command, self.path, dict(self.headers)))
        time.sleep(self.server.delay)
        if not self.server.fault(self):
            self.answer(*self.server.respond(self))

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = serve


class Server(ThreadingHTTPServer):
    """Serves `folder`, or passes requests to the loopback port `upstream`.

    `fault` sees each request's handler first, and returns true if it has dealt with it. `tls` is an `SSLContext`.
    """

    request_queue_size = 64

    def __init__(self, folder=None, upstream=None, delay=0.0, tls=None):
        super().__init__(("127.0.0.1", 0), Handler)
        self.folder, self.upstream, self.delay = Path(folder or "."), upstream, delay
        self.requests, self.sent, self.has_etags = [], 0, True
        self.fault = lambda handler: False
        self.receive = lambda stream, length: stream.read(length)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True, do_handshake_on_connect=False)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def respond(self, handler):
        """The status, body and headers of a sound answer."""
        return handler.forwarded() if self.upstream else handler.file()

    def handle_error(self, request, client_address):
        """Clients hang up on purpose."""

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
