"""Turns bytes into text, whatever program and country they come from."""

import codecs
import re

from makespan.model.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE_BYTES = 2**16

# A code page is not marked, so it is told from how its common letters are laid out. A wrong
# choice changes only the spelling of names, and the reader is told which one was taken.
_LETTER = rb"(?:\xc2[\xa0-\xbf]|[\xc3-\xc5][\x80-\xbf]|\xe2[\x80-\x84][\x80-\xbf])"
_HOLDS_UTF8 = re.compile(rb"(?<![\x80-\xff])" + _LETTER + rb"+(?![\x80-\xff])")
_THREE_HIGH = re.compile(rb"[\x80-\xff]{3}|[\x81-\x98][\x40-\xfc][\x81-\x98]")
_LONE_PAIR = re.compile(rb"(?<![A-Za-z\x80-\xff])[\x80-\xff]{2}(?![a-z])")
_WHOLE_WORDS = {
    "cp949": rb"[\xb0-\xc8][\xa1-\xfe]",
    "gbk": rb"[\xa1-\xa3\xb0-\xd7][\xa1-\xfe]",
    "cp932": rb"[\x81-\x83\x88-\x9f][\x40-\x7e\x80-\xfc]",
    "cp1251": rb"[\xc0-\xff\x85\x96\x97\xa0\xa8\xaa\xab\xaf\xb0\xb2\xb3\xb8-\xbb\xbf]",
    "cp950": rb"[\xa1-\xc6][\x40-\x7e\xa1-\xfe]",
    "gb18030": rb"[\x81-\xfe][\x40-\xfe]",
}
_TELLTALES = {
    "mac-roman": rb"[a-z][\x8a\x8e\x8f]",
    "cp850": rb"[a-z][\x81\x82\x84\x94][a-z]",
    "cp1250": rb"[A-Za-z][\xb3\xb9\xbf\x9d\x9f][a-z]",
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "ignore") or chr(byte) for byte in range(128, 256)
}
_FENCE = re.compile(r"```[^\n\r]*[\r\n]")


def wide_encoding(head: bytes) -> str | None:
    """UTF-16 or UTF-32, if a byte-order mark or the pattern of zero bytes shows one."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    for zeros, encoding in ((head[1:400:2], "utf-16-le"), (head[0:400:2], "utf-16-be")):
        if zeros.count(0) > len(zeros) * 0.4 and head[:400].count(0) < len(zeros) * 1.1:
            return encoding
    return None


def decode(data: bytes, encoding: str | None = None) -> tuple[str, tuple[str, ...]]:
    """The text, and a note if its encoding had to be assumed."""
    marked = wide_encoding(data) or ("utf-8" if data.startswith(codecs.BOM_UTF8) else encoding)
    try:
        return data.decode(marked or "utf-8").lstrip("\ufeff"), ()
    except UnicodeError:
        if marked and (marked != "utf-8" or encoding):
            raise InputError(f"the file is damaged, or is not {marked} text") from None
    if marked or _HOLDS_UTF8.search(data):
        guess = "UTF-8 with stray cp1252 letters"
        text = data.decode("utf-8-sig", "surrogateescape").translate(_STRAY_BYTES)
    else:
        guess = _code_page(data)
        text = data.decode(guess, "surrogateescape").translate(_STRAY_BYTES)
    return text, (f"not UTF-8, so read as {guess}, which may misspell names; give --encoding NAME",)


def _code_page(data: bytes) -> str:
    first = next(re.finditer(rb"[\x80-\xff]", data)).start()
    sample = data[max(first - 1, 0) : first + _SAMPLE_BYTES]
    if first + _SAMPLE_BYTES < len(data):
        sample = sample.rpartition(b"\n")[0]
    if _THREE_HIGH.search(sample) or _LONE_PAIR.search(sample):
        for encoding, letter in _WHOLE_WORDS.items():
            is_mixed = encoding == "cp1251" and re.search(rb"[a-z][\xc0-\xff]", sample)
            if re.sub(letter, b"", sample).isascii() and not is_mixed:
                return encoding
    return next((name for name, sign in _TELLTALES.items() if re.search(sign, sample)), "cp1252")


def unwrap(text: str) -> str:
    """The text without a Markdown code fence around it, or a DOS end-of-file mark."""
    text = text.rstrip("\x1a\0")
    if fence := _FENCE.match(text.lstrip()):
        return "\n" + text.lstrip()[fence.end() :].rstrip().removesuffix("```")
    return text
