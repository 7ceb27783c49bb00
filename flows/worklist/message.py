"""A digest as text, as HTML and as plain values. Users' text stays text in each."""

from collections import Counter
from collections.abc import Iterator
from html import escape
from itertools import groupby
from textwrap import shorten

from flows.worklist.digest import DUE, ERROR, FAILURE, PASSED, Digest, News
from schemas.words import day_ranges, how_many

_MOST_LINES = 15
_LONGEST_LINE = 500
_TOPICS = {
    FAILURE: ("The nightly run failed", "failure"),
    DUE: ("To dispute soon", "line to dispute soon"),
    "difference": ("New differences", "new difference"),
    "held": ("Held, and so without amounts", "hold"),
    "refused_file": ("Refused files", "refused file"),
    "missing_day": ("Missing days", "missing day"),
    "overdue_statement": ("Overdue statements", "overdue statement"),
    ERROR: ("Other errors", "error"),
    PASSED: ("Still open after the deadline", "passed deadline"),
}
_SIGNS = "A positive difference is against the coordinator. `makewhole decide` closes a line."
_COLUMNS = ("trading_day", "sc_id", "resource_id", "charge_code", "difference_usd", "due_on", "statement", "note")


def title(digest: Digest) -> str:
    """It has no text of a user's."""
    counts = Counter(each.topic for each in digest.news)
    parts = {topic: how_many(counts[topic], noun) for topic, (_, noun) in _TOPICS.items() if counts[topic]}
    if deadlines := [each.item.due_on for each in digest.news if each.topic == DUE and each.item.due_on]:
        first = min(deadlines)
        when = "today" if first == digest.day else f"by {first}"
        parts[DUE] = f"{how_many(deadlines.count(first), 'line')} to dispute {when}"
    if FAILURE in parts:
        parts[FAILURE] = "a night failed"
    return f"makewhole {digest.day}: {', '.join(parts.values()) or 'nothing new'}"


def as_text(digest: Digest) -> str:
    sections = ("\n".join([f"{heading}:", *(f"  {line}" for line in lines)]) for heading, lines in _sections(digest))
    return "\n\n".join([title(digest), *sections, *_closing(digest)]) + "\n"


def as_html(digest: Digest) -> str:
    sections = (
        f"<h3>{heading}</h3>\n<ul>\n" + "".join(f"<li>{escape(line)}</li>\n" for line in lines) + "</ul>"
        for heading, lines in _sections(digest)
    )
    head = f'<!DOCTYPE html>\n<html lang="en">\n<head><meta charset="utf-8"><title>{title(digest)}</title></head>'
    body = [f"<h2>{title(digest)}</h2>", *sections, *(f"<p>{escape(text)}</p>" for text in _closing(digest))]
    return "\n".join([head, '<body style="font-family: sans-serif">', *body, "</body>\n</html>\n"])


def as_values(digest: Digest) -> dict[str, object]:
    """Unlike the others it leaves nothing out."""
    news = [{"topic": each.topic, **{name: getattr(each.item, name) for name in _COLUMNS}} for each in digest.news]
    return {"day": digest.day, "title": title(digest), "standing": digest.standing, "news": news}


def _closing(digest: Digest) -> list[str]:
    return [_one_line(digest.standing), *[_SIGNS] * any(each.item.difference_usd for each in digest.news)]


def _sections(digest: Digest) -> Iterator[tuple[str, list[str]]]:
    for topic, (heading, _) in _TOPICS.items():
        if news := [each for each in digest.news if each.topic == topic]:
            lines = _of_lines(news) if topic in (DUE, PASSED, "difference") else list(_by_days(news))
            more = [f"and {len(lines) - _MOST_LINES:,} more."] * (len(lines) > _MOST_LINES)
            yield heading, [*map(_one_line, lines[:_MOST_LINES]), *more]


def _of_lines(news: list[News]) -> list[str]:
    """Deadlines go by date, and the rest by size."""
    lines = []
    for each in sorted(news, key=lambda each: (str(each.item.due_on) * (each.topic == DUE), -each.item.size_usd)):
        item = each.item
        usd = f"{'-' * ((item.difference_usd or 0) < 0)}${item.size_usd:,.2f}" if item.difference_usd else "held"
        due = f", deadline {'today' if each.is_last_day else item.due_on}" * bool(item.due_on)
        lines.append(f"{item.subject}: {usd}{f' on {item.statement}' * bool(item.statement)}{due}")
    return lines


def _by_days(news: list[News]) -> Iterator[str]:
    """What is the same on several days is said once."""

    def alike(each: News) -> tuple[str, str]:
        item = each.item
        parts = (item.resource_id or item.sc_id, item.charge_code, item.statement)
        return " ".join(str(part) for part in parts if part), item.note or ""

    for (subject, note), group in groupby(sorted(news, key=alike), alike):
        days = sorted({each.item.trading_day for each in group if each.item.trading_day})
        yield ": ".join(filter(None, [f"{day_ranges(days)} {subject}".strip(), note]))


def _one_line(text: str) -> str:
    plain = "".join(each if each.isprintable() or each.isspace() else "\ufffd" for each in text)
    return shorten(plain, _LONGEST_LINE, placeholder=" ...")
