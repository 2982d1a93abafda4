"""The ways in which files and users name a language."""

import re
from functools import cache

# ISO 639-1, then ISO 639-2, the name in English, and the language's own.
_NAMES = """
ar ara arabic العربية; az aze azerbaijani; bg bul bulgarian български; ca cat catalan català
cs ces cze czech čeština; da dan danish dansk; de deu ger german deutsch allemand alemán
el ell gre greek ελληνικά; en eng english englisch anglais inglés inglese английский 英語 英文
es spa spanish español spanisch espagnol; fa fas per persian farsi فارسی; fi fin finnish suomi
fr fra fre french français französisch francés; ga gle irish; he heb hebrew עברית
hi hin hindi हिन्दी; hu hun hungarian magyar; id ind indonesian; it ita italian italiano italienisch
ja jpn jp japanese 日本語; km khm khmer; ko kor korean 한국어; lo lao; my mya bur burmese
nl nld dut dutch nederlands; no nor norwegian norsk; pl pol polish polski
pt por portuguese português; ro ron rum romanian română; ru rus russian русский russisch
sv swe swedish svenska; th tha thai ไทย; tr tur turkish türkçe; uk ukr ukrainian українська
vi vie vietnamese; zh zho chi cmn yue chinese 中文
"""
_CODES = {name: names.split()[0] for names in re.split("[;\n]", _NAMES) for name in names.split()}


@cache
def base(language: str) -> str:
    """`pt` for `pt_BR`, `por` and `Portuguese (Brazil)`. Any other name loses only its region."""
    name = re.split(r"[-_ (]", language.strip().lower())[0]
    return _CODES.get(name, name)


def is_language(name: str) -> bool:
    return base(name) in _CODES and bool(re.fullmatch(r"\S+(?: ?\(.+\))?", name.strip()))
