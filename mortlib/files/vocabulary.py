"""The words by which a table of deaths and exposures is recognised."""

import re

from mortlib.files.opening.header import key

_HEADINGS = {
    "age": "x, ages, age x, age last birthday, attained age, age group, věk, věk age, alter, edad, wiek",
    "year": "years, calendar year, yr, period, time, rok, jahr, année, año",
    "sex": "gender, pohlaví, geschlecht, sexe, sexo",
    "deaths": (
        "Dx, D, Dxt, death, died, number of deaths, no. of deaths, death count, actual deaths, observed deaths, "
        "zemřelí, gestorbene, décès"
    ),
    "exposure": (
        "Ex, E, Ext, Exc, Ecx, Px, P, Nx, exposures, central exposure, central exposures, central exposed to risk, "
        "person-years, years lived, exposure to risk, exposure (person-years), exposure (central), population, pop, "
        "mid-year population, population (mid-year), střední stav, bevölkerung, initial exposure, initial exposures, "
        "exposure (initial), initial exposed to risk, exposed, exposed to risk, ETR, at risk, lives, "
        "population on 1 January, population 1 January"
    ),
}
#: The headings of a long table's columns, besides each field's own name.
ALIASES = {field: headings.split(", ") for field, headings in _HEADINGS.items()}
#: The words of a grid's title, sheet or file name that say what it holds.
MEASURES = {
    "deaths": re.compile(r"\b(deaths?|d ?x|zemřelí)\b", re.IGNORECASE),
    "exposure": re.compile(r"\b(exposures?|exposed|population|pop|person.years|[ep] ?x|exc|lives)\b", re.IGNORECASE),
}
RATES = re.compile(r"\b(rates?|probabilit\w+|[mq] ?x)\b", re.IGNORECASE)

_SEXES = {
    "male": "m male males man men muži muž",
    "female": "f w female females woman women ženy žena",
    "total": "t total both bothsexes all persons celkem",
}
_SEX_OF = {key(word): sex for sex, words in _SEXES.items() for word in words.split()}


def sex_of(text: str) -> str | None:
    """Which of "male", "female" and "total" a cell means, if any."""
    return _SEX_OF.get(key(text))
