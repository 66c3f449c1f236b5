"""What people call their columns."""

import re
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from itertools import islice
from typing import NamedTuple

from makespan.files.units import Unit, fold, is_piece, parse_unit, sign_in, unit_of
from makespan.files.units import words as _words


def _combined(heads: str, tails: str) -> tuple[str, ...]:
    return tuple(head + tail for head in _words(heads) for tail in ("", *_words(tails)))


# Without brackets only these are units, since "Line D" and "Mill Std" are machines.
_PLAIN_UNITS = ("seconds", "secs", "minutes", "mins", "min", "hours", "hrs", "days")
_LABELS = "name id no nr number num code key ref label"
_MOMENTS = "time times date dates datetime at on by from timestamp day j"
_MACHINES = (
    "machine resource workcenter workcentre workstation processor equipment station maschine"
    " maquina macchina maszyna станок машина 机器 设备 機械 기계"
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
        *_words("поступление 释放时间 到达时间 到達時間"),
        *_combined("start availability", _MOMENTS),
    ),
    "due": (
        *_combined("due dues softdeadline promised promise delivery target", _MOMENTS),
        *_combined("fällig fälligkeit fälligkeits liefertermin termin", "datum am"),
        *_words(
            "dj di needby neededby requiredby shipdate échéance délai livraison entrega scadenza"
            " срок 交货期 交貨期 納期"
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
_HEADER_ROLES = frozenset(_ROLES)  # the others are also what cells of text may say
_ROLES |= {
    "weight": _words(
        "weight weights jobweight wj wi tardinessweight gewicht poids peso вес 权重 權重"
    ),
    "family": _combined("family families setupfamily productfamily familie famille familia", "id"),
    "setup": (
        *_combined("setup setups changeover changeovers", "time times duration"),
        *_words("rüstzeit rüstzeiten rüsten réglage preparación"),
    ),
    "quantity": _words(
        "quantity qty pieces pcs units menge stückzahl stück anzahl quantité qté cantidad unidades"
        " количество 数量 數量"
    ),
    "done": _words("done sharedone percentdone complete completed percentcomplete erledigt"),
    "running_on": _words("runningon"),
    "setup_left": _words("setupleft"),
    "changeover_left": _words("changeoverleft"),
}
MOMENTS = ("release", "due", "deadline")
_RANKED = {word: (role, rank) for role, words in _ROLES.items() for rank, word in enumerate(words)}
LEAST_SURE = 1000  # as a rank, after every word above

# The notation of the literature. These count only where the machines are not named by letters.
LETTER_ROLES = {"j": "job", "r": "release", "d": "due", "p": "time", "w": "weight"}

# Numbers that are not processing times. Few machines have a name that ends in one of these.
_MEASURES = frozenset(
    _words(
        "priority priorities prio weight cost costs price value revenue profit penalty amount size"
        " volume demand count rank rating score total sum average avg mean median slack lateness"
        " tardiness percent margin budget importance urgency id index idx zip postcode phone year"
        " length width height number no nr code ref reference priorität kosten preis summe gesamt"
        " priorité prioridad приоритет 优先级"
    )
)
# These say something else about a job, but may also end a machine's name: "Paint Zone".
_DESCRIPTIONS = frozenset(
    _words(
        "note notes comment comments remark remarks description desc details info customer client"
        " status state category type family group class color colour material owner project"
        " department site location region country city supplier sku name row unnamed position"
        " level version revision tag tags created updated modified exported email user rush urgent"
        " done kunde bemerkung kommentar notiz beschreibung week month min max minimum maximum"
        " best fastest mass diameter thickness temperature zone floor stock rate age"
        " actual"
    )
)
_RESTRICTIONS = frozenset(
    _words(
        "operator operators tool tools mould mold fixture crew shift sequence seq lag wait memory"
    )
)
_OTHERS = _MEASURES | _DESCRIPTIONS | _RESTRICTIONS
_STATISTICS = re.compile(
    r"(total|sum|min|max|avg|average|mean|best|lead|wait|waiting|flow|idle|slack"
    r"|completion|end|finish|turnaround|created|updated|modified|order|actual)"
    r" ?(time|times|duration|hours|date|at|on|by|processing time)"
)
_DOUBTFUL = frozenset(
    _words("release arrival ready due deadline priority weight quantity qty cost price setup")
)
_UNSUPPORTED = re.compile(
    r"\b(predecessors?|successors?|precedences?|depends on|dependenc(y|ies))\b"
)
_OUTPUTS = ("rate", "speed", "output", "throughput")
_KIND_OF = re.compile(r"(fecha|tiempo|date|temps|data|tempo) (de|d|di) (?=.)")

_BRACKETS = re.compile(r"(.*?)\s*[(\[]\s*(?:in )?([^()\[\]]*)[)\]]")
_LAST_WORD = re.compile(r"(.+?)(?: in |[ _,/]+)([^\W_]+)")
_LAST_RATIO = re.compile(
    r"(.*?)[ _,]*([^\W_]+\.?)((?: ?/ ?|[ _](?:per|pro|par|por|je)[ _])[^()\[\]]+)", re.I
)
_UNIT_AFTER_RATIO = re.compile(r"(.+[ _]per[ _][a-z]+)[ _]([a-z]+)", re.I)  # time_per_unit_min
_WIDE_BRACKETS = str.maketrans("\uff08\uff09\uff3b\uff3d", "()[]")
_LONGEST_TITLE = 100
WIDEST_SAMPLE = 200  # cells of a row that are enough to tell a header
_MISSPELLED = 0.84  # how alike two words are when they differ by a letter in seven


class Title(NamedTuple):
    """What the words of a column's title suggest. `name` is the title without its unit.

    Beside a mapping's roles, `role` may be "" for a title that says nothing, "other" for one that
    is no time, "other?" if only its last word says so, "restriction", "doubtful" or "unsupported".
    """

    name: str
    role: str = ""
    rank: int = 0
    unit: Unit = Unit()


@lru_cache(maxsize=4096)
def _parse_title(text: str) -> Title:
    name, bare, unit = _without_unit(text.translate(_WIDE_BRACKETS))
    name = name if unit.time or unit.basis != "job" else text
    role, rank = _role(bare)
    if role in ("job", "machine") and bare != name:  # "Machine (old)" is a machine's name
        role = ""
    if unit.basis != "job" and fold(bare) in ("", "cycle", *_OUTPUTS):
        role, rank = "time", LEAST_SURE
    if role == "time" and not unit.time:
        unit = unit._replace(time=unit_of(bare))
    if sign := sign_in(text):
        unit = Unit(measure=sign)
    return Title(name or text, role, rank, unit)


def _without_unit(text: str) -> tuple[str, str, Unit]:
    """The name, the words that may tell its role, and the unit."""
    if (late := _UNIT_AFTER_RATIO.fullmatch(text)) and unit_of(late[2]):
        text = f"{late[1]} ({late[2]})"
    name, bare, unit = text, text, Unit()
    if parts := _BRACKETS.fullmatch(text):
        bare, unit = parts[1] or text, parse_unit(parts[2]) or unit
        name = parts[1] if str(unit) else text
    if unit.basis == "job" and (ratio := _LAST_RATIO.fullmatch(name)):
        start, word, rest = ratio[1], ratio[2], ratio[3].replace("_", " ")
        found = parse_unit(word + rest)
        is_timed = _role(word)[0] == "time" or is_piece(rest.replace("/", " ").split()[-1])
        is_output = fold(word) in _OUTPUTS
        if (
            found
            and found.basis == "rate"
            and not is_output
            and _role(word)[0] in ("time", "other", "setup")
        ):
            found = None  # `time/h` is a time in hours, and `cost/h` none at all
        elif not found and is_timed and _role(word)[0] in ("", "time"):
            start, found = f"{start} {word}".strip(), parse_unit(f"s{rest}")
            found = found and found._replace(time=None)
        if found and (str(found) or found.measure):
            return start, start, found._replace(time=found.time or unit.time)
    if not parts and (last := _LAST_WORD.fullmatch(text)):
        is_unit = last[2].lower() in _PLAIN_UNITS or _role(last[1])[0] in _ROLES
        if is_unit and unit_of(last[2]) and fold(text).replace(" ", "") not in _RANKED:
            return last[1], last[1], Unit(unit_of(last[2]))
    if not parts and len(text) > 1 and (alone := parse_unit(text)) and not alone.time:
        unit = alone
    return name, bare, unit


def parse_title(text: str) -> Title:
    return _parse_title(text) if len(text) <= _LONGEST_TITLE else Title(text)


def _role(title: str) -> tuple[str, int]:
    folded = fold(title)
    words = folded.split()
    whole, last = "".join(words), "".join(words[-1:])
    if known := _RANKED.get(whole) or _RANKED.get(_KIND_OF.sub("", folded).replace(" ", "")):
        return known
    if title == "#" or re.fullmatch(r"unnamed \d+", folded):
        return "job", len(_ROLES["job"])
    if _UNSUPPORTED.search(folded):
        return "unsupported", 0
    if _RANKED.get(last, ("", 0))[0] == "quantity":
        return "quantity", LEAST_SURE
    is_known = all(word in _OTHERS or word in _RANKED for word in words)
    if is_known and _RESTRICTIONS.intersection(words) and not _STATISTICS.fullmatch(folded):
        return "restriction", 0
    if whole in _OTHERS or (is_known and last in _OTHERS) or _STATISTICS.fullmatch(folded):
        return "other", 0
    if last in _OTHERS:
        return "other?", int(last not in _MEASURES)
    if _DOUBTFUL.intersection(words) or folded in ("end", "finish", "completion", "speed"):
        return "doubtful", 0
    is_word = len(folded) > 5 and whole.isalpha()
    is_misspelled = is_word and get_close_matches(folded, (*_DOUBTFUL, "duration"), 1, _MISSPELLED)
    return "doubtful" if is_misspelled else "", 0


def other_words(name: str) -> int:
    """For a title that may be a machine's: 2 if a word names a constraint, 1 if a measure."""
    words = set(fold(name).split())
    roles = {_RANKED[word][0] for word in words & _RANKED.keys() if len(word) > 3}
    if words & _RESTRICTIONS - {"tool", "mould", "mold"} or roles & {"due", "quantity", "weight"}:
        return 2
    return int(bool(words & (_MEASURES | _RESTRICTIONS)))


def is_machine_word(stem: str) -> bool:
    """Whether a title's folded words say only that it is a machine, as in `M2` or `Machine 2`."""
    return len(stem) < 2 or stem == "mach" or _role(stem)[0] == "machine"


def abbreviated_role(name: str) -> str:
    """The role of a title that is cut short: `Proc`, `Dur.`"""
    short = fold(name).removesuffix(" time")
    whole = {"processing": "time", "duration": "time", "execution": "time"}
    return next((r for word, r in whole.items() if len(short) > 2 and word.startswith(short)), "")


def beside_setup(name: str) -> str | None:
    """What a title says beside its word for a setup: `Saw` in `Setup time (Saw)`."""
    parts = list(re.finditer(r"[^\W_]+", name[:_LONGEST_TITLE]))
    for count in (3, 2, 1):
        if len(parts) <= count:
            continue
        start, end = parts[count - 1].end(), parts[-count].start()
        for word, rest in ((name[:start], name[start:]), (name[end:], name[:end])):
            if _RANKED.get(fold(word).replace(" ", ""), ("", 0))[0] == "setup":
                return re.sub(r"^(on|for) ", "", rest.strip(" _-:,./()[]"))
    return None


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
    return len(roles.union(*map(corner_roles, texts[:2])) & _HEADER_ROLES)
