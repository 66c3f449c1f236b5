"""What people call their columns."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import NamedTuple


def fold(text: str) -> str:
    """Lower-case words without accents or punctuation: `releaseTime_j` gives `release time j`."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|ID\b)", " ", text))
    plain = "".join(letter for letter in text if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain.casefold()))


def _words(text: str) -> tuple[str, ...]:
    return tuple(fold(word).replace(" ", "") for word in text.split())


def _combined(heads: str, tails: str) -> tuple[str, ...]:
    return tuple(head + tail for head in _words(heads) for tail in ("", *_words(tails)))


_UNITS = {
    "millisecond": "ms msec millisecond milliseconds millis",
    "second": "s sec secs second seconds sek sekunde sekunden secondes segundos 秒",
    "minute": "min mins minute minutes minuten minutos minuti мин 分 分钟 mmss",
    "hour": "h hr hrs hour hours std stunde stunden heure heures hora horas ч 小时 時間 hmm hhmm"
    " hhmmss hmmss",
    "day": "d day days tag tage jour jours dia dias 天",
    "week": "wk wks week weeks woche wochen",
}
# Without brackets only these are units, since "Line D" and "Mill Std" are machines.
_PLAIN_UNITS = ("seconds", "secs", "minutes", "mins", "min", "hours", "hrs", "days")
UNIT_WORDS = {word: unit for unit, words in _UNITS.items() for word in _words(words)}

_LABELS = "name id no nr number num code key ref label"
_MOMENTS = "time times date dates datetime at on by from timestamp day j"
_MACHINES = (
    "machine resource workcenter workcentre workstation processor equipment station maschine"
    " maquina macchina станок машина 机器 设备 機械"
)

# Each role's names, the surest first. Spaces and punctuation in a title do not count.
_ROLES = {
    "job": (
        *_combined("job jobs task tasks", _LABELS),
        *_words("name"),
        *_combined(
            "order orders workorder productionorder wo auftrag auftrags", _LABELS + " nummer"
        ),
        *_words("aufgabe tâche commande ordre trabajo tarea pedido tarefa lavoro ordine zadanie"),
        *_words("задача заказ работа 任务 工件 作业 订单 ジョブ 작업 nom nombre nome"),
        *_combined("part item product activity lot batch operation teil artikel", _LABELS),
        *_words("id no nr number"),
    ),
    "release": (
        *_combined("release releases released arrival arrivals arrive arrives ready", _MOMENTS),
        *_combined("earlieststart earliest available notbefore submit submitted", _MOMENTS),
        *_combined("submission startafter startnoearlierthan materialready jobrelease", _MOMENTS),
        *_combined("freigabe ankunft ankunfts bereit frühesterstart", "zeit datum termin ab"),
        *_words("rj ri rel arrivée disponibilité llegada liberación chegada rilascio arrivo"),
        *_words("поступление 释放时间 到达时间"),
        *_combined("start availability", _MOMENTS),
    ),
    "due": (
        *_combined("due dues softdeadline promised promise delivery target", _MOMENTS),
        *_combined("fällig fälligkeit fälligkeits liefertermin termin", "datum am"),
        *_words(
            "dj di needby neededby requiredby shipdate échéance entrega scadenza срок 交货期 納期"
        ),
    ),
    "deadline": (
        *_combined("deadline deadlines harddeadline latestfinish latestend latest", _MOMENTS),
        *_combined("latestcompletion notafter mustfinish finishnolaterthan cutoff", _MOMENTS),
        *_words(
            "finishby endby doneby completeby frist spätestesende datelimite fechalímite 截止时间"
        ),
    ),
    "machine": _combined(_MACHINES, _LABELS + " type"),
    "eligible": (
        *_words("machines resources maschinen eligible allowed eligibility runson canrunon"),
        *_combined("eligiblemachine allowedmachine possiblemachine compatiblemachine", "s"),
    ),
    "time": (
        *_combined("processingtime processtime proctime duration time runtime cycletime", "s"),
        *_combined("executiontime exectime bursttime servicetime machiningtime machinetime", "s"),
        *_combined("jobtime jobduration tasktime taskduration operationtime worktime", "s"),
        *_words(
            "processing work workload effort burst pj pij ptime estimatedtime estimatedduration"
        ),
        *_words("dauer zeit bearbeitungszeit laufzeit durée temps duración tiempo duração durata"),
        *_words(
            "tempo czas время длительность 加工时间 处理时间 hours minutes seconds days stunden"
        ),
    ),
}
MOMENTS = ("release", "due", "deadline")
_RANKED = {word: (role, rank) for role, words in _ROLES.items() for rank, word in enumerate(words)}

# The notation of the literature. These count only where the machines are not named by letters.
LETTER_ROLES = {"j": "job", "r": "release", "d": "due", "p": "time", "w": "other"}

# Numbers that are not processing times. A title that ends in one of these words is left out.
_MEASURES = frozenset(
    _words(
        "priority priorities prio weight weights wj quantity qty cost costs price value revenue"
        " profit penalty amount size volume demand pieces pcs units count rank rating score total"
        " sum average avg mean median slack lateness tardiness percent margin budget importance"
        " urgency id index idx zip postcode phone year setup changeover length width height"
        " priorität gewicht menge anzahl stück stückzahl kosten preis summe gesamt rüstzeit"
        " priorité poids quantité prioridad peso cantidad приоритет вес количество 优先级 权重 数量"
    )
)
_DESCRIPTIONS = frozenset(
    _words(
        "note notes comment comments remark remarks description desc details info customer client"
        " status state category type family group class color colour material owner operator"
        " project department site location region country city supplier sku reference ref code name"
        " number no nr row unnamed sequence seq position level version revision tag tags created"
        " updated modified exported email user rush urgent done kunde bemerkung kommentar notiz"
        " beschreibung week month min max minimum maximum best fastest mass diameter thickness"
        " temperature memory shift zone floor stock rate age"
    )
)
_OTHERS = _MEASURES | _DESCRIPTIONS
_STATISTICS = re.compile(
    r"(total|sum|min|max|avg|average|mean|best|setup|changeover|lead|wait|waiting|flow|idle|slack"
    r"|completion|end|finish|turnaround|created|updated|modified|order|actual)"
    r" ?(time|times|duration|hours|date|at|on|by|processing time)"
)
_DOUBTFUL = frozenset(
    _words("release arrival ready due deadline priority weight quantity qty cost price setup")
)
_UNSUPPORTED = re.compile(r"predecessors?|successors?|precedences?|depends on|dependenc(y|ies)")

_TRAILING_UNIT = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*)[)\]]|(.+?)(?: in |[ _,/]+)(\w+)")
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST_TITLE = 100
WIDEST_SAMPLE = 200  # cells of a row that are enough to tell a header
_MISSPELLED = 0.84  # how alike two words are when they differ by a letter in seven


class Title(NamedTuple):
    """A column's title, without its unit. `role` is "" for a title that may be a machine's."""

    name: str
    role: str = ""  # of `_ROLES`, or "other", "doubtful" or "unsupported"
    rank: int = 0
    unit: str | None = None


def unit_of(text: str) -> str | None:
    return UNIT_WORDS.get(fold(text).removeprefix("in ").replace(" ", ""))


@lru_cache(maxsize=4096)
def _parse_title(text: str) -> Title:
    name, unit, bare = text, None, text
    if parts := _TRAILING_UNIT.fullmatch(text.translate(_WIDE_BRACKETS)):
        if parts[2] is not None:
            bare = parts[1] or text
            unit = unit_of(parts[2])
        elif parts[4].lower() in _PLAIN_UNITS or _role(parts[3])[0] in _ROLES:
            unit = unit_of(parts[4]) if fold(text).replace(" ", "") not in _RANKED else None
        if unit:
            name = bare = parts[1] or parts[3] or text
    role, rank = _role(bare)
    if role in ("job", "machine") and bare != name:  # "Machine (old)" is a machine's name
        role = ""
    return Title(name, role, rank, unit or (unit_of(text) if role == "time" else None))


def parse_title(text: str) -> Title:
    return _parse_title(text) if len(text) <= _LONGEST_TITLE else Title(text)


def _role(title: str) -> tuple[str, int]:
    folded = fold(title)
    words = folded.split()
    if known := _RANKED.get("".join(words)):
        return known
    if title == "#" or re.fullmatch(r"unnamed \d+", folded):
        return "job", len(_ROLES["job"])
    if _UNSUPPORTED.fullmatch(folded):
        return "unsupported", 0
    if _OTHERS.intersection([*words[-1:], "".join(words)]) or _STATISTICS.fullmatch(folded):
        return "other", 0
    if _DOUBTFUL.intersection(words) or folded in ("end", "finish", "completion", "speed"):
        return "doubtful", 0
    is_misspelled = len(folded) > 5 and get_close_matches(
        folded, (*_DOUBTFUL, "duration"), 1, _MISSPELLED
    )
    return "doubtful" if is_misspelled else "", 0


def corner_roles(text: str) -> tuple[str, ...]:
    r"""What a corner cell such as `Machine\Job` says that the rows and the columns are."""
    parts = re.split(r"[\\/|]| x | vs\.? ", text) if len(text) <= _LONGEST_TITLE else []
    roles = tuple(parse_title(part.strip()).role.replace("eligible", "machine") for part in parts)
    return roles if sorted(roles) == ["job", "machine"] else ()


def count_roles(row: Iterable[object]) -> int:
    """How many different roles the cells of a row name, which is what marks a header."""
    texts = [
        cell.strip()
        for cell in islice(row, WIDEST_SAMPLE)
        if isinstance(cell, str) and not cell[:1].isdigit()
    ]
    roles = {parse_title(text).role for text in texts if not unit_of(text)}
    return len(roles.union(*map(corner_roles, texts[:2])) & _ROLES.keys())
