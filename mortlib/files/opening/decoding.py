"""From bytes to text."""

import re
import unicodedata

from mortlib.errors import DataError, warn

_UNICODE = "utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be"
# The accented letters of each language that a code page serves. Text is in the code page that makes it one language.
_ALPHABETS = {
    "cp1252": (
        "àâæçéèêëîïôœùûüÿ",
        "äöüßé",
        "áéíñóúü",
        "áàâãçéêíóôõú",
        "àèéìòù",
        "åäöæøé",
        "áæðéíóöúýþ",
        "àçèéíïòóúü",
    ),
    "cp1250": ("áčďéěíňóřšťúůýž", "áäčďéíĺľňóôŕšťúýž", "ąćęłńóśźż", "áéíóöőúüű", "čćđšž", "ăâîşţ"),
}
# Spellings that are usual in one code page, and all but impossible as the other one reads the same bytes.
_SPELLINGS = {
    "cp1252": r"è(?:s\b|[cdgmqrtv]u?es?\b)|[aeiou]ñ[aeiou]|[bdfhjklmnrst]ø[bdjlmnrsy]|[dms]ø\b|à\b|[ãõ][eo]|£\d",
    "cp1250": r"\bč[aeiíl]|č[kntí]|[bdmnptv]ě[a-z]|ř[aeií]|[dkmprstv]ů|[ae]ň|[aiy]ł\b|[łąśż][a-z]|ő|ić\b",
}
# What no one types, as cp1252 shows it: the signs of a third code page, such as DOS's or the old Macintosh's.
_GARBLED = (
    r"[^\x00-\x7f\xa0]{5}"  # a word of another script
    r"|[A-Za-z][‚„]"  # an opening quote after a letter
    r"|[^\W\d][…†‡‰‹›‘“”•¤§][a-zà-ÿ]|^[™‰¬¦][a-z]"  # a symbol where a letter belongs
    r"|[a-z][ŠŽ]|[A-Z][ŠŽ][a-z]"  # a capital within a word
)
_ACCENTED = re.compile(rb"(?<![\w\x80-\xff])\w*+[\x80-\xff][\w\x80-\xff]*")
_SAMPLE = 1 << 20


def decode(content: bytes, name: str, encoding: str | None) -> str:
    """The text of a file, with "\\n" line ends and composed accents. A byte-order mark outranks `encoding`."""
    marked = next((codec for codec in _UNICODE if content.startswith("\ufeff".encode(codec))), None)
    codec = marked or encoding or _wide_codec(content)
    if not codec and len(re.findall(rb"[\x01-\x08\x0e-\x19]", content[:4096])) > 2:
        raise DataError(f"{name} is neither text nor an Excel workbook. Save it as CSV or .xlsx.")
    try:
        text = content.decode(codec or "utf-8")
    except UnicodeDecodeError as error:
        if codec or _partly_utf8(content):
            line = content.count(b"\n", 0, error.start) + 1
            raise DataError(
                f"{name}, row {line}: the text is not valid {codec or 'utf-8'}. "
                'Save the file again as UTF-8, or name its encoding, as in encoding="cp1252".'
            ) from None
        text = content.decode(_code_page(content, name), errors="replace")
    except (LookupError, TypeError, ValueError):
        raise DataError(f'encoding={encoding!r} is not known. Try "utf-8", "cp1250" or "cp1252".') from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return tidy(text.rstrip("\x1a"))


def tidy(text: str) -> str:
    """Compose accents, and take out the characters that no one can see."""
    for invisible in "\x00\ufeff\u200b\u200e\u200f":
        text = text.replace(invisible, "")
    return unicodedata.normalize("NFC", text)


def _wide_codec(content: bytes) -> str | None:
    """UTF-16 without its mark shows as a zero in every other byte."""
    head = content[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 > 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _partly_utf8(content: bytes) -> bool:
    text = content[:_SAMPLE].decode("utf-8", errors="replace")
    return len(re.findall(r"[^\x00-\x7f\ufffd]", text)) >= max(text.count("\ufffd"), 1)


def _code_page(content: bytes, name: str) -> str:
    """Choose between the Western and the Central European code page, and warn if the text does not settle it."""
    accented = sorted({word[0] for word in _ACCENTED.finditer(content)})
    readings = {page: b" ".join(accented).decode(page, errors="replace") for page in _ALPHABETS}
    scores = {page: _plausibility(text.lower(), page) for page, text in readings.items()}
    best, other = sorted(scores, key=scores.__getitem__, reverse=True)
    unsettled = scores[best] == scores[other] or scores[best][0] < 0
    for word, rival, western in zip(*(readings[page].split(" ") for page in (best, other, "cp1252")), strict=True):
        if "\ufffd" in word or re.search(_GARBLED, western) or (unsettled and word != rival):
            warn(
                f'{name} does not say how its letters are encoded. It was read as {best}, which gives "{word[:40]}"; '
                f'{other} gives "{rival[:40]}". Numbers are not affected. Save it as "CSV UTF-8", or name its code '
                f'page, as in encoding="{other}", "cp850" (MS-DOS), "mac_roman" or "cp1251".'
            )
            break
    return best


def _plausibility(text: str, page: str) -> tuple[int, int]:
    """Minus the count of letters foreign to the likeliest language; then the count of typical spellings."""
    inside_words = re.findall(r"(?<=[a-z])[^\x00-\x7f’–—\xa0]+(?=[a-z])", text)
    letters = {sign for sign in text if not sign.isascii() and (sign.isalpha() or sign == "\ufffd")}
    letters.update(*inside_words)
    foreign = min(len(letters - set(alphabet)) for alphabet in _ALPHABETS[page])
    return -foreign, len(re.findall(_SPELLINGS[page], text))
