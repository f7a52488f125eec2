"""S3 in memory, behind the loopback server. It is far quicker than moto, and its manners can be changed."""

import hashlib
import re
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.etree import ElementTree
from xml.sax.saxutils import escape

from loopback import Server


def report(status, code):
    return status, f"<Error><Code>{code}</Code></Error>".encode(), {}


def tag(content):
    return f'"{hashlib.md5(content).hexdigest()}"'


class Bucket(Server):
    """The one bucket `lab`, which is also served as plain HTTP below `/lab/`.

    `paging` is "token" as at AWS, "marker" for a server that knows only the first listing request, or "stuck".
    """

    def __init__(self):
        super().__init__()
        self.objects = {}
        self.page_size = 1000
        self.paging = "token"
        self.may_list = True
        self.may_copy = True
        self.hides_absence = False

    def add(self, path, key):
        """Stores a local file, or all that is in a folder, at `key`."""
        if path.is_file():
            self.objects[key] = path.read_bytes()
        else:
            for member in path.iterdir():
                self.add(member, f"{key}/{member.name}")

    def below(self, prefix):
        return {key: content for key, content in self.objects.items() if key.startswith(prefix)}

    def respond(self, handler):
        url = urlsplit(handler.path)
        name, _, key = unquote(url.path)[1:].partition("/")
        if name != "lab":
            return report(404, "NoSuchKey")
        if handler.command == "PUT":
            return self.put(key, handler)
        if handler.command == "DELETE":
            self.objects.pop(key, None)
            return 204, b"", {}
        if handler.command == "POST":
            return self.delete_many(handler.body)
        if not key:
            return self.listing(dict(parse_qsl(url.query))) if self.may_list else report(403, "AccessDenied")
        return self.get(key, handler.headers.get("Range"))

    def get(self, key, wanted):
        content = self.objects.get(key)
        if content is None:
            return report(403, "AccessDenied") if self.hides_absence else report(404, "NoSuchKey")
        headers = {"ETag": tag(content)}
        if wanted is None:
            return 200, content, headers
        first, last = re.fullmatch(r"bytes=(\d*)-(\d*)", wanted).groups()
        size = len(content)
        start = int(first) if first else max(0, size - int(last))
        end = min(size, int(last) + 1) if first else size
        if start >= end:
            return 416, b"", {"Content-Range": f"bytes */{size}"}
        return 206, content[start:end], {**headers, "Content-Range": f"bytes {start}-{end - 1}/{size}"}

    def put(self, key, handler):
        source = handler.headers.get("x-amz-copy-source")
        if source is None or not self.may_copy:
            self.objects[key] = handler.body
            return 200, b"", {"ETag": tag(handler.body)}
        self.objects[key] = self.objects[unquote(source).removeprefix("lab/")]
        return 200, b"<CopyObjectResult><ETag>0</ETag></CopyObjectResult>", {}

    def delete_many(self, request):
        keys = [element.text for element in ElementTree.fromstring(request).iterfind(".//{*}Key")]
        for key in keys:
            self.objects.pop(key, None)
        deleted = "".join(f"<Deleted><Key>{escape(key)}</Key></Deleted>" for key in keys)
        return 200, f"<DeleteResult>{deleted}</DeleteResult>".encode(), {}

    def listing(self, query):
        prefix = query.get("prefix", "")
        entries = {}
        for key, content in self.objects.copy().items():
            if not key.startswith(prefix):
                continue
            folder, slash, _ = key.removeprefix(prefix).partition("/")
            if slash and "delimiter" in query:
                name = f"{prefix}{folder}/"
                entries[name] = f"<CommonPrefixes><Prefix>{escape(name)}</Prefix></CommonPrefixes>"
            else:
                facts = f"<Size>{len(content)}</Size><ETag>{tag(content)}</ETag>"
                entries[key] = f"<Contents><Key>{escape(key)}</Key>{facts}</Contents>"
        has_tokens = self.paging == "token" and "list-type" in query
        after = "" if self.paging == "stuck" else query.get("continuation-token" if has_tokens else "marker", "")
        names = sorted(name for name in entries if name > after)
        page = names[: self.page_size]
        text = "".join(entries[name] for name in page)
        text += f"<IsTruncated>{str(page != names).lower()}</IsTruncated>"
        if has_tokens and page != names:
            text += f"<NextContinuationToken>{escape(page[-1])}</NextContinuationToken>"
        return 200, f"<ListBucketResult>{text}</ListBucketResult>".encode(), {}
