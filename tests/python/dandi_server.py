"""The API of the DANDI archive on loopback, in front of a bucket, as its published behaviour has it."""

import fnmatch
import json
import re
import uuid
from urllib.parse import parse_qsl, urlencode, urlsplit

from bucket import Bucket, report
from loopback import Server

KEY = "made-up-key"


class Storage(Bucket):
    """Serves what is under embargo only with a signature of the present `epoch`."""

    def __init__(self):
        super().__init__()
        self.epoch, self.embargoed = 0, False

    def respond(self, handler):
        signature = dict(parse_qsl(urlsplit(handler.path).query)).get("signature")
        if signature != str(self.epoch) and (signature or self.embargoed):
            return report(403, "AccessDenied")
        return super().respond(handler)


class Archive(Server):
    """Dandiset 000001. `versions` has the assets of each version, and the last that isn't the draft is the newest."""

    def __init__(self, storage):
        super().__init__()
        self.storage, self.versions, self.page_size = storage, {"draft": []}, 2
        self.api = f"{self.url}/api"

    def add(self, local, path, version="draft"):
        id = str(uuid.uuid5(uuid.NAMESPACE_URL, f"{version}/{path}"))
        key = f"zarr/{id}" if local.is_dir() else f"blobs/{id}"
        self.storage.add(local, key)
        size = sum(map(len, self.storage.below(key).values()))
        kinds = {"blob": None, "zarr": id} if local.is_dir() else {"blob": id, "zarr": None}
        self.versions.setdefault(version, []).append({"asset_id": id, "path": path, "size": size, **kinds})
        return id

    def respond(self, handler):
        url = urlsplit(handler.path)
        query = dict(parse_qsl(url.query))
        given = handler.headers.get("Authorization")
        if given != f"token {KEY}" and (given or self.storage.embargoed):
            return 401, f"{given} is not welcome".encode(), {}
        try:
            return self.route(url.path, query)
        except (KeyError, StopIteration):
            return 404, b"{}", {}

    def signed(self, key):
        return 302, b"", {"Location": f"{self.storage.url}/lab/{key}?signature={self.storage.epoch}"}

    def route(self, path, query):
        if path == "/api/dandisets/000001/":
            published = [{"version": version} for version in self.versions if version != "draft"]
            return answer(most_recent_published_version=(published or [None])[-1], draft_version={"version": "draft"})
        if found := re.fullmatch(r"/api/dandisets/000001/versions/([^/]+)/assets/", path):
            return self.page(self.versions[found[1]], path, query)
        if found := re.fullmatch(r"/api/zarr/([^/]+)/files/", path):
            return self.signed(f"zarr/{found[1]}/{query['prefix']}")
        id, _, download = path.removeprefix("/api/assets/").strip("/").partition("/")
        asset = next(asset for assets in self.versions.values() for asset in assets if asset["asset_id"] == id)
        if download:
            return (400, b"{}", {}) if asset["zarr"] else self.signed(f"blobs/{id}")
        in_bucket = f"{self.storage.url}/lab/" + (f"zarr/{id}/" if asset["zarr"] else f"blobs/{id}")
        return answer(contentSize=asset["size"], contentUrl=[f"{self.api}/assets/{id}/download/", in_bucket])

    def page(self, assets, path, query):
        wanted = query.get("path", "")
        exact = [asset for asset in assets if asset["path"] == wanted]
        assets = exact or [asset for asset in assets if asset["path"].lower().startswith(wanted.lower())]
        assets = [asset for asset in assets if fnmatch.fnmatch(asset["path"].lower(), query.get("glob", "*").lower())]
        number = int(query.get("page", 1))
        start = (number - 1) * self.page_size
        following = f"{self.url}{path}?{urlencode(query | {'page': number + 1})}"
        return answer(
            count=len(assets) if number == 1 else None,
            next=following if start + self.page_size < len(assets) else None,
            results=sorted(assets, key=lambda asset: asset["path"])[start : start + self.page_size],
        )


def answer(**members):
    return 200, json.dumps(members).encode(), {}
