"""The tree of a group, as a notebook shows it."""

from __future__ import annotations

from collections import deque
from dataclasses import dataclass, field
from html import escape
from typing import TYPE_CHECKING, Any

from ._dataset import Dataset
from ._native import location_of

if TYPE_CHECKING:
    from ._group import Group

# These keep a huge or distant file from stalling the notebook.
MOST_OBJECTS = 300
MOST_MEMBERS = 40
MOST_CHARACTERS = 120


@dataclass
class Row:
    """One object of the tree."""

    name: str
    remark: str = ""
    members: list[Row] = field(default_factory=list)

    def html(self, is_open: bool = False) -> str:
        """The row, with its members folded beneath it."""
        # Surrogates, which stand for bytes that aren't UTF-8, can't be sent to a browser.
        name, remark = (escape(text.encode(errors="replace").decode()) for text in (self.name, self.remark))
        line = f'<b>{name}</b> <span style="opacity:0.7">{remark}</span>'
        if not self.members:
            return f'<div style="margin-left:1em">{line}</div>'
        members = "".join(member.html() for member in self.members)
        return (
            f'<details{" open" * is_open}><summary style="display:list-item;cursor:pointer">{line}</summary>'
            f'<div style="margin-left:1em">{members}</div></details>'
        )


def remark_on(node: Any) -> str:
    """Its type, and for a dataset its shape or its one value."""
    remark = node.type_name or ""
    if not isinstance(node, Dataset):
        return remark
    if node.shape != ():
        return f"{remark} {node.dtype} {node.shape}".strip()
    value = str(node[()])
    return f"{remark} {value[:MOST_CHARACTERS]}{'…' * (len(value) > MOST_CHARACTERS)}".strip()


def add_members(row: Row, group: Group) -> list[tuple[Row, Group]]:
    """Lists a group in its row, and gives the groups in it. What can't be read shows its cause."""
    names = list(group)
    links = group.links
    groups = []
    for name in names[:MOST_MEMBERS]:
        member = Row(name)
        row.members.append(member)
        if link := links.get(name):
            member.remark = f"→ {location_of(link.file) + ':' if link.file else ''}{link.path}"
            continue
        try:
            node = group[name]
            member.remark = remark_on(node)
        except (OSError, KeyError, ValueError) as error:
            member.remark = f"can't be read: {error}"
            continue
        if not isinstance(node, Dataset) and node.path != "/specifications":
            groups.append((member, node))
    if len(names) > MOST_MEMBERS:
        row.members.append(Row("…", f"{len(names) - MOST_MEMBERS} more"))
    return groups


def tree_of(group: Group) -> str:
    """The upper levels of the tree, as HTML that needs no script."""
    top = Row(group.name or group.file.location, remark_on(group))
    pending = deque([(top, group)])
    shown = 0
    while pending:
        row, group = pending.popleft()
        if shown >= MOST_OBJECTS:
            row.remark += " …"
            continue
        try:
            pending += add_members(row, group)
        except OSError as error:
            row.remark += f" can't be listed: {error}"
        shown += len(row.members)
    return f'<div style="font-family:monospace">{top.html(is_open=True)}</div>'
