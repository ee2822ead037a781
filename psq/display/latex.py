"""Text and tables for plain pdflatex: its default fonts and encoding, and booktabs alone."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from itertools import groupby, product
from statistics import median
from typing import NamedTuple

WIDTH, HEIGHT = 330, 535  # points: the text of `article`, less an indent and a caption
TOO_WIDE = 355  # that text is 345 wide, and our estimate of a table is up to 3% high


def _named(characters: str, names: str) -> dict[str, str]:
    return {x: f"$\\{name}$" for x, name in zip(characters, names.split(), strict=True)}


_COMMANDS = {
    **{x: "\\" + x for x in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "<": "$<$", ">": "$>$", "|": "$|$", "−": "$-$", "′": "$'$"},
    **{x: rf"\texttt{{\char{ord(x)}}}" for x in '"^~'},  # the roman font has other signs there
    "`": r"\texttt{\char18}",
    **{"″": r"$^{\prime\prime}$", "°": r"$^\circ$", "\xa0": "~", "\u2009": r"\,", "\u202f": r"\,"},
    **_named("αβγδεζηθ", "alpha beta gamma delta varepsilon zeta eta theta"),
    **_named("ικλμνξπρ", "iota kappa lambda mu nu xi pi rho"),
    **_named("στυφχψω", "sigma tau upsilon varphi chi psi omega"),
    **_named("ϵϑϖϱςϕµ", "epsilon vartheta varpi varrho varsigma phi mu"),
    **_named("ΓΔΘΛΞΠΣΥΦΨΩ", "Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega"),
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", [*"ABEZHIKMNOPTX", "$o$"], strict=True)),
    **_named("≤≥⩽⩾≠≈∼≃≅≡∝≪≫", "leq geq leq geq neq approx sim simeq cong equiv propto ll gg"),
    **_named("±∓×÷·⋅∗∘√∞∂∇∆", "pm mp times div cdot cdot ast circ surd infty partial nabla Delta"),
    **_named("∑∏∫ℓ∣‖⌊⌋⌈⌉⟨⟩", "sum prod int ell vert Vert lfloor rfloor lceil rceil langle rangle"),
    **_named("∈∉⊂⊆⊃⊇∪∩∅", "in notin subset subseteq supset supseteq cup cap emptyset"),
    **_named("∀∃¬∧∨⊥⊗⊕⋯⋆", "forall exists neg wedge vee perp otimes oplus cdots star"),
    **_named("→←↔↑↓", "rightarrow leftarrow leftrightarrow uparrow downarrow"),
    **_named("⇒⇐⇔", "Rightarrow Leftarrow Leftrightarrow"),
}
_ACCENTS = {"\u0302": "hat", "\u0303": "tilde", "\u0304": "bar", "\u0305": "bar", "\u0307": "dot"}
_SCRIPTS = {"<sub>": "textsubscript", "<super>": "textsuperscript"}
# What pdflatex sets as it is, beside ASCII: most of Latin-1 and Latin Extended-A, and a few more.
_UNDERSTOOD = set(map(chr, [*range(0x20, 0x7F), *range(0xA0, 0x180)]))
_UNDERSTOOD -= set("«»ÐÞðþĄąĐđĘęĦħĮįĸĿŀŉŊŋŦŧŲųſ")
_UNDERSTOOD |= set("ǍǎǏǐǑǒǓǔȘșȚțȲȳ‐‑‒–—‘’“”†‡•…‰€₦₩₫₱฿℃№")

_MINUS = re.compile(r"(?<![\w)\]%.-])-(?=\.?\d|∞|inf\b)|(?<=\d[eE])-(?=\d)")
_LIGATURE = re.compile(r"(?<=-)(?=-)|(?<=')(?=')")


def _script(character: str) -> str:
    """Return "<sub>" or "<super>" for a character that is one."""
    kind = unicodedata.decomposition(character).partition(" ")[0]
    return kind if kind in _SCRIPTS else ""


def _on_the_line(text: str) -> str:
    """Return LaTeX for text with no subscript or superscript. What it cannot set stays as it is."""
    parts: list[str] = []
    for composed in text:
        is_known = composed in _COMMANDS or composed in _UNDERSTOOD
        pieces = unicodedata.normalize("NFD", composed)
        is_barred = pieces[0] in _COMMANDS and pieces[1:] in _ACCENTS  # as ᾱ is
        for x in pieces if is_barred and not is_known else composed:
            if x in _ACCENTS and parts and re.fullmatch(r"[A-Za-z]|\$.+\$", parts[-1]):
                parts[-1] = f"$\\{_ACCENTS[x]}{{{parts[-1].strip('$')}}}$"
            else:
                parts.append(_COMMANDS.get(x, x))
    return _LIGATURE.sub("{}", "".join(parts))


def escape(text: str) -> str:
    """Return LaTeX that prints a cell's text."""
    if corner := re.fullmatch(r"([a-zα-ω]) \\ ([a-zα-ω])", text):  # of Table 1
        left, right = (escape(letter).strip("$") for letter in corner.groups())
        return rf"${left} \backslash {right}$"
    text = _MINUS.sub("−", re.sub(r"[\t\r\n]", " ", unicodedata.normalize("NFC", text)))
    parts = []
    for kind, run in groupby(text, _script):
        written = "".join(run)
        if kind:
            parts.append(
                rf"\{_SCRIPTS[kind]}{{{_on_the_line(unicodedata.normalize('NFKC', written))}}}"
            )
        else:
            parts.append(_on_the_line(written))
    return "".join(parts)


def unset(latex: str) -> list[str]:
    """Return each character of some escaped text that pdflatex would stop at, with its name."""
    strange = dict.fromkeys(x for x in latex if x not in _UNDERSTOOD)
    return [f"{x!r} ({unicodedata.name(x, f'U+{ord(x):04X}').lower()})" for x in strange]


class _Size(NamedTuple):
    """A size of type in a 10-point article. The lengths are in points."""

    command: str
    em: float
    line: float


_SIZES = [
    _Size("", 10, 12),
    _Size(r"\small", 9.25, 11),
    _Size(r"\footnotesize", 8.5, 9.5),
    _Size(r"\scriptsize", 8, 8),
]


class Fit(NamedTuple):
    """The commands that set a table's type and gaps, and roughly how large it then is in points."""

    commands: str
    width: float
    height: float


def fit(rows: Sequence[Sequence[str]], bold: Collection[tuple[int, int]]) -> Fit:
    """Return the largest type, and gaps, with which a header and its rows fit across a page."""
    widths = [[0.5 * len(text) - 0.22 * text.count(".") for text in row] for row in rows]
    for i, j in bold:
        widths[i + 1][j] *= 1.15
    ems = [max(column) for column in zip(*widths, strict=True)]
    # Short numbers such as 0 0.5 1 1.5 read as one, unless the gaps are much wider than a space.
    paddings = (6, 3, 2) if median(ems) > 2 else (6, 5, 4)
    for size, padding in product(_SIZES, paddings):
        width = size.em * sum(ems) + 2 * padding * (len(ems) - 1)
        if width <= WIDTH:
            break
    commands = size.command + rf"\setlength{{\tabcolsep}}{{{padding}pt}}"
    return Fit(commands, width, size.line * len(rows) + 11)


def row(cells: Sequence[str]) -> str:
    """Return a line of a tabular. After the line before, LaTeX would take [ or * for an option."""
    line = " & ".join(cells) + r" \\"
    return "{}" + line if line.lstrip().startswith(("[", "*")) else line
