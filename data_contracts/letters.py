"""What words are made of, in any script."""

import unicodedata

_JOINERS = "\u200c\u200d"  # Part of the spelling in Nepali, Sinhala and Persian.


def is_in_a_word(character: str) -> bool:
    """Unlike a regular expression's word characters, these include Devanagari's vowel signs."""
    return unicodedata.category(character)[0] in "LMN" or character in _JOINERS or character == "_"
