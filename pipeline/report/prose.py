"""The repository's Markdown as HTML, with the anchors that GitHub gives its headings."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from markdown_it import MarkdownIt
from markdown_it.token import Token

from pipeline.claims.papers import anchor

Resolver = Callable[[str], str | None]
_MARKDOWN = MarkdownIt("js-default")  # tables on, raw HTML off


@dataclass(frozen=True)
class Heading:
    level: int
    text: str
    anchor: str


@dataclass(frozen=True)
class Addresses:
    """From a relative link, an image or a code span to an address in the site, or to None."""

    link: Resolver
    image: Resolver
    code: Resolver


def headings(markdown: str) -> list[Heading]:
    return [heading for _, heading in _headings(_parse(markdown))]


def links(markdown: str) -> list[str]:
    """The targets of its links and images."""
    children = (child for token in _parse(markdown) for child in token.children or ())
    return [
        str(url) for child in children if (url := child.attrGet("href") or child.attrGet("src"))
    ]


def is_external(url: str) -> bool:
    return bool(re.match(r"[a-z]+:|//", url))


def to_html(markdown: str, addresses: Addresses) -> str:
    """A link without an address leaves its words."""
    tokens = _parse(markdown)
    for token, heading in _headings(tokens):
        token.attrSet("id", heading.anchor)
    for token in tokens:
        if token.children:
            token.children = list(_relinked(token.children, addresses))
    html: str = _MARKDOWN.renderer.render(tokens, _MARKDOWN.options, {})
    return html.replace("<table>", '<div class="scroll"><table>').replace(
        "</table>", "</table></div>"
    )


def _parse(markdown: str) -> list[Token]:
    return _MARKDOWN.parse(re.sub(r"^<!--.*?-->$", "", markdown, flags=re.MULTILINE | re.DOTALL))


def _headings(tokens: Sequence[Token]) -> Iterator[tuple[Token, Heading]]:
    seen: Counter[str] = Counter()
    for number, token in enumerate(tokens):
        if token.type == "heading_open":
            text = "".join(child.content for child in tokens[number + 1].children or ())
            name = anchor(text)
            unique = f"{name}-{seen[name]}" if seen[name] else name
            seen[name] += 1
            yield token, Heading(int(token.tag[1]), text, unique)


def _relinked(tokens: Sequence[Token], addresses: Addresses) -> Iterator[Token]:
    opened: Token | None = None
    for token in tokens:
        attribute = {"link_open": "href", "image": "src"}.get(token.type)
        if attribute and not is_external(url := str(token.attrGet(attribute))):
            address = (addresses.link if attribute == "href" else addresses.image)(url)
            token.attrSet(attribute, address or "")
            token.hidden = address is None
        if token.type == "link_open":
            opened = token
        elif token.type == "link_close":
            token.hidden, opened = bool(opened and opened.hidden), None
        if token.type == "code_inline" and not opened and (target := addresses.code(token.content)):
            yield Token("link_open", "a", 1, attrs={"href": target})
            yield token
            yield Token("link_close", "a", -1)
        elif not token.hidden:
            yield token
