"""The words that users' files have for nothing, for yes and for no, in English, Spanish, French and Portuguese.

A word that is not listed here means neither yes nor no. The state of a road is read in `status.py`.
"""

import re
import unicodedata

# What programs write where a value is missing.
_EMPTY = re.compile(
    r"[-—–_?.\s]*|[<(\[]?(null|none|nil|nan|<?na>?|undefined|empty|blank|nulo|vacio|vazio|vide)[>)\]]?"
    r"|#?n[/.]\s?[ad]\.?|s[/.]\s?[dion]\.?|\\n|#(null|value|ref|name|num|div/0|valor|valeur)[!?]"
)
_ALSO_NAMES = ("Nan", "Na", "Nil")  # a town in Thailand, a village in Laos, and the Nile in French
# What people write where they do not know. In a name, it may be all that there is to show.
_UNKNOWN = re.compile(
    r"nd|tb[acd]|unk|unknown|not (known|available|applicable|specified|recorded)|unspecified|no ?data|missing"
    r"|desconocid[oa]|sin (datos?|informacion)|no aplica|no disponible|por (definir|determinar)"
    r"|inconnue?|non (renseignee?|disponible)|sans objet|a (definir|determiner)"
    r"|desconhecid[oa]|sem (dados?|informacao)|nao (informado|se aplica)"
)
_YES = frozenset("1 true t yes y x si s verdadero v oui o vrai sim verdadeiro ✓ ✔ ☑".split())  # noqa: SIM905
_NO = frozenset("0 false f no n falso non faux nao ✗ ✘ ☐".split())  # noqa: SIM905


def folded(text: str) -> str:
    """The text in lower case and without accents, to compare with other text."""
    bare = "".join(char for char in unicodedata.normalize("NFKD", text) if not unicodedata.combining(char))
    return bare.casefold().strip()


def words_in(text: str) -> list[str]:
    """The words of a text, in lower case and without accents or punctuation."""
    return re.findall(r"[^\W_]+", re.sub(r"\b[dl]['’]", "", folded(text)))


def is_empty(cell: object) -> bool:
    """Whether a cell holds nothing, or a program's word for nothing such as `nan` or `NULL`. Holds for names too."""
    if not isinstance(cell, str):
        return cell is None or cell != cell  # NaN differs from itself
    return len(cell) < 20 and cell.strip() not in _ALSO_NAMES and bool(_EMPTY.fullmatch(folded(cell)))


def is_blank(cell: object) -> bool:
    """Whether a cell is empty, or says that its value is not known. For any column but names and ids."""
    if not isinstance(cell, str):
        return is_empty(cell)
    return len(cell) < 20 and bool(_EMPTY.fullmatch(folded(cell)) or _UNKNOWN.fullmatch(" ".join(words_in(cell))))


def yes_or_no(cell: object) -> bool | None:
    """True for a word that means yes, False for one that means no, and None for anything else."""
    word = re.sub(r"(?<=^[01])[.,]0+$|[.!\ufe0f]$", "", folded(str(cell)))
    if word in _YES:
        return True
    return False if word in _NO else None
