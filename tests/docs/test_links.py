import re
from collections import Counter

import pytest

from tests.docs.pages import PAGES, name, prose
from tests.support.reference import ROOT


def links(page):
    targets = re.findall(r"\]\(([^)\s]+)\)", prose(page.read_text("utf-8")))
    split = (target.partition("#") for target in targets if not re.match(r"\w+:", target))
    return [((page.parent / path).resolve() if path else page, anchor) for path, _, anchor in split]


def anchors(page):
    """As GitHub names them."""
    titles = re.findall(r"^#+ (.+)$", prose(page.read_text("utf-8")), re.MULTILINE)
    counts = Counter(re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles)
    return {f"{one}-{at}" if at else one for one, count in counts.items() for at in range(count)}


@pytest.mark.parametrize("page", PAGES, ids=name)
def test_every_link_leads_somewhere(page):
    dead = [
        f"{target}#{anchor}"
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert dead == []


@pytest.mark.parametrize(("index", "folder"), [("README.md", "docs"), ("CONTRIBUTING.md", "docs/developers")])
def test_every_page_is_in_its_index(index, folder):
    listed = {target for target, _ in links(ROOT / index)}
    assert {page.resolve() for page in (ROOT / folder).glob("*.md")} - listed == set()


def test_the_pages_that_the_code_names_are_there():
    named = {
        page
        for folder in ("mapping", "configs", "scripts", "benchmarks")
        for file in (ROOT / folder).rglob("*")
        if file.suffix in (".py", ".toml")
        for page in re.findall(r"\bdocs/[\w/-]+\.md", file.read_text("utf-8"))
    }
    assert named and [page for page in named if not (ROOT / page).exists()] == []
