"""Messages and notes as JSON, so that a study reopens in any language."""

import datetime
import string
from typing import Any

from aphidsim.messages import Argument, Listing, Message


def encoded(value: Argument) -> Any:
    if isinstance(value, Message):
        arguments = {name: encoded(argument) for name, argument in value.arguments}
        rare = {"many": value.many, "lower_case": value.lower_case}
        return {"wording": value.wording, "arguments": arguments} | {
            key: own for key, own in rare.items() if own
        }
    if isinstance(value, Listing):
        return [encoded(item) for item in value.items]
    return {"date": value.isoformat()} if isinstance(value, datetime.date) else value


def decoded_message(saved: dict[str, Any]) -> Message:
    arguments = {name: _decoded(value) for name, value in saved["arguments"].items()}
    wording, many = saved["wording"], saved.get("many", "")
    for _, name, form, conversion in string.Formatter().parse(wording + many):
        # A file must not be able to make formatting do more than fill in its own arguments.
        if name is not None and (form or conversion or not name.isidentifier()):
            raise ValueError("not a placeholder")
    found = Message(wording, tuple(arguments.items()), many, bool(saved.get("lower_case")))
    if not str(found):
        raise ValueError("says nothing")
    return found


def _decoded(saved: Any) -> Argument:
    if isinstance(saved, list):
        return Listing(tuple(map(_decoded, saved)))
    if isinstance(saved, dict):
        date = saved.get("date")
        return datetime.date.fromisoformat(date) if date else decoded_message(saved)
    return saved if isinstance(saved, int) else str(saved)
