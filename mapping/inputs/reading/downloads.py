"""Downloads that say that the server cut them off."""

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from mapping.errors import Problem

_PAGING_KEYS = re.compile(rb'"(numberMatched|numberReturned|totalFeatures|exceededTransferLimit|next)"')
_GML_ROOT = re.compile(r"<(?:\w+:)?FeatureCollection\b([^>]*)>")
_OFFSET = re.compile(r"(?:startindex|offset)=(\d{1,12})", re.IGNORECASE)


@dataclass(frozen=True)
class Page:
    """What a file says of the answer that it is a part of."""

    matched: int | None = None
    """The features of the whole answer."""
    returned: int | None = None
    """Those of this page."""
    next: str | None = None
    """The link to the next page; empty if the file only says that there is more."""


def _count(value: Any) -> int | None:
    return int(value) if re.fullmatch(r"[0-9]{1,12}", str(value)) else None


def geojson_page(content: bytes) -> Page:
    """WFS, OGC API Features and ArcGIS each have their own words."""
    document = json.loads(content, strict=False) if _PAGING_KEYS.search(content) else None
    if not isinstance(document, dict) or "features" not in document:
        return Page()
    said = (document["properties"] if isinstance(document.get("properties"), dict) else {}) | document
    links = said["links"] if isinstance(said.get("links"), list) else []
    more = [str(one.get("href", "")) for one in links if isinstance(one, dict) and one.get("rel") == "next"]
    more += [str(said["next"])] if said.get("next") else []
    more += [""] if said.get("exceededTransferLimit") else []
    matched = _count(said.get("numberMatched")) or _count(said.get("totalFeatures"))
    return Page(matched, _count(said.get("numberReturned")), more[0] if more else None)


def gml_page(head: str, tail: str) -> Page:
    root = _GML_ROOT.search(head)
    said = dict(re.findall(r"""(\w+)\s*=\s*["']([^"']*)["']""", root[1])) if root else {}
    returned = _count(said.get("numberReturned") or said.get("numberOfFeatures"))
    more = said.get("next") or ("" if "truncatedResponse" in tail else None)
    return Page(_count(said.get("numberMatched")), returned, more)


def cut_downloads(files: Sequence[tuple[str, int, Page]]) -> list[Problem]:
    """`files` are one layer's, each with its count of features. Pages that together are whole are sound."""
    found = []
    for name, held, page in files:
        if page.returned and held < page.returned:
            found.append((name, f"the file holds {held} of the {page.returned} features that it says it has"))
    for total in dict.fromkeys(page.matched for _, _, page in files if page.matched):
        pages = [(name, held) for name, held, page in files if page.matched == total]
        # Two whole answers may have one total, so a page is only helped by other pages.
        parts = [(name, held) for name, held in pages if held < total]
        if parts and (held := sum(held for _, held in parts)) < total and parts[0][0] not in dict(found):
            holds = "file holds" if len(parts) == 1 else "pages hold"
            found.append((", ".join(name for name, _ in parts), f"the {holds} {held} of {total} features"))
    untold = [(name, held, page) for name, held, page in files if not page.matched]
    if open_ended := [(name, page.next) for name, _, page in untold if page.next is not None]:
        held = sum(held for _, held, _ in untold)
        start = max((int(at) for _, link in open_ended for at in _OFFSET.findall(link)), default=0)
        if len(open_ended) == len(untold) or held < start:
            found.append(
                (open_ended[-1][0], f"the download stops after {held} features, and says there are more")
            )
    cure = "The server cut it off: fetch the other pages and list them all, or ask for a smaller area."
    return [Problem(message, cure, name, warning=True) for name, message in found]
