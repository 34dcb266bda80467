"""Finding a renamed file among the links on its publisher's page."""

import re
from fnmatch import fnmatchcase
from html.parser import HTMLParser
from urllib.parse import parse_qs, unquote, urldefrag, urljoin, urlsplit


def find_links(page: bytes, address: str, pattern: str) -> list[str]:
    """The addresses, in the page's order, of the links whose file name or text matches ``pattern``."""
    parser = _Links()
    parser.feed(page.decode(errors="replace"))
    found = []
    for target, text in parser.links:
        try:
            url = _direct(urldefrag(urljoin(address, target.strip())).url)
        except ValueError:
            continue
        parts = urlsplit(url)
        names = (unquote(parts.path).rpartition("/")[2], " ".join("".join(text).split()))
        if parts.scheme in ("http", "https") and any(
            fnmatchcase(name.lower(), pattern.lower()) for name in names
        ):
            found.append(url)
    return list(dict.fromkeys(found))


def _direct(url: str) -> str:
    """The file behind a link on Google Sites, which leads through a redirection to a viewer."""
    parts = urlsplit(url)
    if parts.netloc == "www.google.com" and parts.path == "/url":
        return _direct(parse_qs(parts.query).get("q", [""])[0])
    if sheet := re.match(r"https://docs\.google\.com/spreadsheets/d/[\w-]+", url):
        return f"{sheet[0]}/export?format=xlsx"
    if file := re.match(r"https://drive\.google\.com/file/d/([\w-]+)", url):
        return f"https://drive.google.com/uc?export=download&id={file[1]}"
    return url


class _Links(HTMLParser):
    """Gathers each link's target and the pieces of its text."""

    def __init__(self) -> None:
        super().__init__()
        self.links: list[tuple[str, list[str]]] = []
        self._text: list[str] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        if tag == "a":
            self._text = []
            if target := dict(attrs).get("href"):
                self.links.append((target, self._text))

    def handle_endtag(self, tag: str) -> None:
        if tag == "a":
            self._text = []

    def handle_data(self, data: str) -> None:
        self._text.append(data)
