"""A report of findings, and its forms."""

from dataclasses import dataclass, field
from typing import NamedTuple

from ambs.experiments.views.table import element, markdown_text, page


class Finding(NamedTuple):
    """A claim, and what the runs say."""

    claim: str
    verdict: str
    evidence: str
    rule: str = ""
    caveat: str = ""

    def paragraphs(self) -> list[tuple[str, str]]:
        """Each part that is not empty, with its heading."""
        parts = zip(self._fields[1:], self[1:], strict=True)
        return [(name.capitalize(), text) for name, text in parts if text]


@dataclass
class Report:
    """Findings, as Markdown or HTML."""

    findings: list[Finding]
    notes: list[str] = field(default_factory=list)
    title: str = ""

    def md(self) -> str:
        """Markdown."""
        lines = [f"| {finding.claim} | {finding.verdict} |" for finding in self.findings]
        parts = [
            f"# {markdown_text(self.title)}",
            "\n".join(["| claim | verdict |\n|---|---|", *lines]),
        ]
        parts += map(markdown_text, self.notes)
        for finding in self.findings:
            parts.append(f"## {finding.claim}")
            parts += [f"**{name}:** {markdown_text(text)}" for name, text in finding.paragraphs()]
        return "\n\n".join(parts) + "\n"

    def html(self) -> str:
        """A page of its own."""
        parts = [element("p", note) for note in self.notes]
        for finding in self.findings:
            parts.append(element("h3", finding.claim))
            parts += [
                f"<p><b>{name}:</b> {element('span', text)}</p>"
                for name, text in finding.paragraphs()
            ]
        return page(self.title, parts)
