"""Typing errors in YAML that the parser would misread, or refuse in words that do not help."""

import re
from collections.abc import Iterator

import yaml

from zoomer.scene.limits import LIMITS
from zoomer.scene.problems import MOST_SHOWN, Problem

TOO_DEEP = f"is nested over the limit of {LIMITS.nesting} levels; check the brackets"
_QUOTED_OR_COMMENT = re.compile(
    r"""(?<![^\s\[{,:])(?:"(?:[^"\\]|\\.)*+"|'[^'\n]*+'|(?P<comment>\#[^\n]*+))""", re.DOTALL
)
_UNQUOTED_COLOR = re.compile(r"#(?<![\"']#)[0-9a-fA-F]{3,8}(?![^\s,\]}])")
_PROSE = re.compile(r"#(?:[A-Za-z]{3,5}|[0-9]{3,4}) +\w")  # As in "#add one" or "#2024 version".
_KEY_AT_END = re.compile(r"\b(\w+)['\"]?:\s*\Z")
_JSON_SURROGATES = re.compile(r"\\(?:\\|u(d[89ab][0-9a-f]{2})\\u(d[c-f][0-9a-f]{2}))", re.I)


def mend(text: str) -> str:
    """Take out what is invisible or plain JSON, and means the same without."""
    if not text.isascii():
        text = re.sub("[\u00a0\u202f]+", lambda run: _plain_if_layout(text, run), text)
    if "\t" in text:
        text = re.sub(r"(?m)^[ \t]++(?=#|$)", lambda blank: blank[0].replace("\t", " "), text)
    if text.lstrip().startswith("{"):
        text = _JSON_SURROGATES.sub(_one_escape, text).lstrip("\t")
    return text


def _plain_if_layout(text: str, run: re.Match[str]) -> str:
    """Web pages indent with no-break spaces. Those between words belong to the text."""
    before, after = text[run.start() - 1 : run.start()], text[run.end() : run.end() + 1]
    return " " * len(run[0]) if before in "\n :-,[]{}" or after in "\n #,[]{}" else run[0]


def _one_escape(pair: re.Match[str]) -> str:
    """JSON writes a character past U+FFFF as two escapes, YAML as one."""
    if not pair[1]:
        return pair[0]
    return f"\\U{ord(bytes.fromhex(pair[1] + pair[2]).decode('utf-16-be')):08x}"


def quote_colors(text: str) -> tuple[str, list[Problem]]:
    """Report each `#rrggbb` that YAML takes for a comment, and quote it so that reading goes on."""
    if not _UNQUOTED_COLOR.search(text):
        return text, []
    problems: list[Problem] = []

    def quote(match: re.Match[str]) -> str:
        if len(problems) > MOST_SHOWN or not (problem := _lost_color(text, match)):
            return match[0]
        problems.append(problem)
        return _UNQUOTED_COLOR.sub(r'"\g<0>"', match[0])

    return _QUOTED_OR_COMMENT.sub(quote, text), problems


def _lost_color(text: str, match: re.Match[str]) -> Problem | None:
    color = _UNQUOTED_COLOR.match(match["comment"] or "")
    if not color or _PROSE.match(match["comment"]):
        return None
    before = text[max(0, match.start() - 120) : match.start()]
    if not before.rstrip().endswith((":", "-", "[", ",")):
        return None
    key = _KEY_AT_END.search(before)
    message = f'YAML takes {color[0]} for a comment; put it in quotes: "{color[0]}"'
    location = (key[1],) if key else ()
    return Problem(location, message, text.count("\n", 0, match.start()) + 1)


def syntax_problems(text: str, error: Exception) -> list[Problem]:
    if not isinstance(error, yaml.MarkedYAMLError) or not error.problem_mark:
        return [_unprintable(text)]
    line = min(error.problem_mark.line, text.rstrip("\n").count("\n")) + 1
    if "nesting" in (error.problem or ""):  # The parser looks ahead, and may get there first.
        return [Problem((), TOO_DEEP, line)]
    tabs = [] if text.lstrip().startswith("{") else list(_tab_problems(text))
    return tabs or [Problem((), f"{error.problem}; {_syntax_fix(error)}", line)]


def _tab_problems(text: str) -> Iterator[Problem]:
    tabs = re.finditer(r"(?m)^ *+-?\t", text)
    for tab, _ in zip(tabs, range(MOST_SHOWN + 1), strict=False):
        line = text.count("\n", 0, tab.start()) + 1
        yield Problem((), "is indented with a tab; YAML needs spaces", line)


def _syntax_fix(error: yaml.MarkedYAMLError) -> str:
    context, opened = (
        error.context or "",
        (error.context_mark.line + 1 if error.context_mark else 0),
    )
    if "flow" in context:
        return f"check the commas and the bracket opened on line {opened}"
    if "quoted" in context:
        return f"close the quote opened on line {opened}; for a backslash, use single quotes"
    if "simple key" in context:
        return f"line {opened} needs 'key: value', or more indentation if it continues a value"
    return "check the indentation and the space after each ':', and quote text that has ': ' in it"


def _unprintable(text: str) -> Problem:
    found = re.search("[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ud800-\udfff\ufffe\uffff]", text)
    if not found:
        return Problem((), "is not YAML")
    message = f"has the control character U+{ord(found[0]):04X}; remove it"
    return Problem((), message, text.count("\n", 0, found.start()) + 1)
