"""From bytes to text. Only a legacy code page leaves any doubt, and that is always reported."""

import codecs
import re
from itertools import islice, pairwise

import charset_normalizer

from planner.importing import Unreadable

NOT_TEXT = "This is not a spreadsheet or a text file. Use CSV, XLSX, XLS or ODS."
MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp850": "DOS",
    "mac-roman": "Mac",
    "cp932": "Japanese",
    "cp936": "Simplified Chinese",
    "cp949": "Korean",
    "cp950": "Traditional Chinese",
}
# The letters beyond ASCII of one language each. Detectors go by statistics, and often misjudge
# a few names; a word whose letters no language has is a surer sign of the wrong code page.
LATIN = (
    *("äöüßé", "àâæçéèêëîïôœùûü", "áéíñóúüºª", "àáâãçéêíóôõúºª", "àèéìòù", "æøåé", "åäöé"),
    *("ąćęłńóśźż", "áčďéěíňóřšťúůýž", "áäčďéíľňóôšťúýž", "áéíóöőúüű", "ăâîşţ"),
    *("čćđšž", "çğıİöşüâ", "ąčęėįšųūž", "āčēģīķļņšūž", "äöõüšž"),
)
OTHER_SCRIPTS = re.compile("[Ѐ-ӿ]+|[Ͱ-Ͽ]+|[א-ת]+|[ء-ي]+|[ぁ-ヿ一-鿿]+|[가-힣]+")
WORD = re.compile(r"(?:[A-Za-z]|[^\x00-\x7f\s’‘“”„«»–—°€²³·…])+")


def decode(content: bytes, chosen: str) -> tuple[str, str]:
    """The text, and the code page if one had to be guessed."""
    if encoding := _marked(content) or chosen:
        return _decoded(content, encoding), ""
    if b"\0" in content:
        raise Unreadable(NOT_TEXT)
    try:
        return content.decode(), ""
    except UnicodeDecodeError as error:
        mended = content[:1_000_000].decode(errors="replace")
        if len(re.findall("[\x80-\u017f]", mended)) > mended.count("\ufffd"):
            line = content.count(b"\n", 0, error.start) + 1
            raise Unreadable(f"The file is UTF-8 up to line {line}, but not there.") from None
    encoding = _likeliest(content)
    return _decoded(content, encoding), encoding


def odd_word(text: str) -> str:
    """One by which a person can tell whether the code page is right."""
    return next((word[0] for word in WORD.finditer(text) if not word[0].isascii()), "")[:30]


def _marked(content: bytes) -> str:
    for mark, encoding in MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2].count(0), content[1:2000:2].count(0)
    if max(even, odd) > len(content[:2000]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return ""


def _decoded(content: bytes, encoding: str) -> str:
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise Unreadable(f"Line {line} is not {encoding} text. Save the file as UTF-8.") from None
    except (LookupError, ValueError):
        raise Unreadable(f"There is no encoding called {encoding[:30]!r}.") from None


def _likeliest(content: bytes) -> str:
    lines = (line[:2000] for line in content.splitlines() if not line.isascii())
    sample, misfits = b"\n".join(islice(lines, 300)), {}
    for encoding in CODE_PAGES:
        text = sample.decode(encoding, "replace")
        words = [word for word in set(WORD.findall(text)) if not word.isascii()]
        misfits[encoding] = sum(not _is_word(word) for word in words) / max(len(words), 1)
    best = [encoding for encoding in CODE_PAGES if misfits[encoding] == min(misfits.values())]
    if best[0] == "cp1252":
        return best[0]
    for encoding in best:
        if _is_one_language("".join(WORD.findall(sample.decode(encoding, "replace")))):
            return encoding
    match = charset_normalizer.from_bytes(sample, cp_isolation=best).best()
    return match.encoding if match else best[0]


def _is_word(word: str) -> bool:
    if any(one.islower() and other.isupper() for one, other in pairwise(word)):
        return False
    has_ascii = any(letter.isascii() for letter in word)
    is_latin = _is_one_language(word) and (has_ascii or len(word) < 3)
    return is_latin or word in "£¥" or bool(OTHER_SCRIPTS.fullmatch(word))


def _is_one_language(text: str) -> bool:
    special = {letter for letter in text.replace("İ", "i").lower() if not letter.isascii()}
    return any(special <= set(letters) for letters in LATIN)
