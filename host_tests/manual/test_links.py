"""Every link of the manual leads to a file, and every anchor to a heading."""

import re
from collections import Counter
from urllib.parse import unquote, urlsplit

import pytest

from sirenctl import resources
from support import manual


def anchors(text):
    """As GitHub makes them from the headings."""
    tokens, seen = manual.tokens(text), Counter()
    for opening, heading in zip(tokens, tokens[1:], strict=False):
        if opening.type == "heading_open":
            words = "".join(child.content for child in heading.children)
            name = re.sub(r"[^\w\- ]", "", words.lower()).replace(" ", "-")
            yield f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1


def local_links(path):
    """Each link as it is written, the file that it names, and its anchor."""
    for token in manual.tokens(path.read_text(encoding="utf-8")):
        for child in token.children or []:
            link = child.attrs.get("href") or child.attrs.get("src")
            if link and not (parts := urlsplit(link)).scheme:
                target = path.parent / unquote(parts.path) if parts.path else path
                yield link, target.resolve(), unquote(parts.fragment)


def broken_links(path, root):
    return [
        link
        for link, target, anchor in local_links(path)
        if not (target.exists() and target.is_relative_to(root))
        or (anchor and anchor not in anchors(target.read_text(encoding="utf-8")))
    ]


@pytest.mark.parametrize("page", manual.PAGES)
def test_every_link_and_anchor_resolves(page):
    assert broken_links(resources.ROOT / page, resources.ROOT) == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), [resources.ROOT / "README.md"]
    while waiting:
        if (path := waiting.pop()) not in reached and path.suffix == ".md" and path.exists():
            reached.add(path)
            waiting += [target for _, target, _ in local_links(path)]
    assert [page for page in manual.PAGES if resources.ROOT / page not in reached] == []


def test_a_missing_file_picture_or_heading_would_be_seen(tmp_path):
    page = tmp_path / "page.md"
    page.write_text(
        "# The FGP's `côté`\n# Twice\n# Twice\n"
        "[a](#the-fgps-côté) [b](page.md#twice-1) [c](#twice-2) [d](..)\n\n"
        "| x |\n|---|\n| [e](gone.md) ![f](gone.png) |\n"
    )
    assert broken_links(page, tmp_path) == ["#twice-2", "..", "gone.md", "gone.png"]
