"""What the manual tells people to copy, so that tests run it as it stands."""

import re
from functools import cache
from typing import NamedTuple

from markdown_it import MarkdownIt

from sirenctl import resources

PAGES = sorted(
    path.relative_to(resources.ROOT).as_posix()
    for pattern in ("README.md", "docs/**/*.md", "boards/**/*.md")
    for path in resources.ROOT.glob(pattern)
)

_PROGRAMS = (
    r"(sirenctl|make|mpremote|esptool|python3?|pytest|pip|git|apt-get|export|cd|echo|curl|sqlite3"
    r"|mosquitto\w*|\.venv/bin/\w+) "
)
_PLACEHOLDER = r"(?<![\w=/.-])[A-Z]{1,10}(?![\w-])(?!=)|=[A-Z]+\b|=folder|[\[<…]|\.\.\."


class Step(NamedTuple):
    """`kind` is command, mention (a command named in a sentence), python, file or output."""

    kind: str
    text: str
    name: str = ""

    @property
    def has_placeholder(self):
        return self.kind == "mention" and bool(re.search(_PLACEHOLDER, self.text))


def read(page):
    return (resources.ROOT / page).read_text(encoding="utf-8")


def blocks(page, language):
    return re.findall(f"(?s)```{language}\n(.*?)```", read(f"docs/{page}"))


@cache
def tokens(text):
    return MarkdownIt().enable("table").parse(text)


def steps(text):
    """What a reader of the page would type, save and see, in its order."""
    found, before = [], ""
    for token in tokens(text):
        if token.type == "inline":
            before = " ".join(token.content.split())
            spans = (child.content for child in token.children if child.type == "code_inline")
            found += [Step("mention", span) for span in spans if re.match(_PROGRAMS, span)]
        elif token.type in ("fence", "code_block"):
            found += _block_steps(token.info, token.content, before)
            before = ""
    return found


def _block_steps(language, content, before):
    if named := re.search(r"\bas\s+`([\w./-]+\.\w+)`[^`]*$", before):
        if language != "sh":
            return [Step("file", content, named[1])]
    if before.endswith("It prints:"):
        return [Step("output", content)]
    if language == "python":
        return [Step("python", content)]
    lines = [line.strip() for line in re.sub(r"\s*\\\n\s*", " ", content).splitlines()]
    if language != "sh":  # A command must not escape by standing in another kind of block.
        lines = [line.removeprefix("$ ") for line in lines if re.match(rf"(\$ )?{_PROGRAMS}", line)]
    lines = [re.sub(r"(^|\s+)#.*", "", line) for line in lines]
    return [Step("command", line) for line in lines if line]
