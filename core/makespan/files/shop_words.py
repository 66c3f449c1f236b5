"""What people call the tables of a shop, and the columns of its routings.

A machine may be called `Die`, `Stage` or `Drying` too. So these words are only hints, which count
where the cells and the other columns agree.
"""

import re
from functools import lru_cache

from makespan.files.units import fold

_LABEL = re.compile(r"( ?(ids?|no|nr|num|number|nummer|code|key|name|ref|(?<!s)s)\b)+$|[号名]$")
_STEP = (
    "op|oper|operation|step|stage|phase|process|activity|vorgang|arbeitsgang|afo|avo|schritt"
    "|arbeitsschritt|fase|etape|etapa|paso|operacion|operazione|operacao|operacja|операция|工序"
    "|工步|工程"
)
_ORDER = (
    "(prod |production |work |shop |manufacturing |sales |customer )?order|workorder|job|wo|mo"
    "|(fertigungs)?auftrag|commande|ordre( de fabrication)?|of|pedido|orden|ordine|заказ"
    "|订单|工单|工件"
)
_PRODUCT = "item|part|product|material|sku|article|artikel|teil|produit|producto|articulo|产品"
_CENTRE = (
    "work ?cent(er|re)|wc|(machine|resource) group|arbeitsplatz|maschinengruppe|centro de trabajo"
    "|poste( de (charge|travail))?|centro di lavoro|工作中心"
)
_TOOL = (
    "tool|tooling|die|mou?ld|fixture|jig|werkzeug|vorrichtung|outil|outillage|moule|molde"
    "|herramienta|stampo|模具|金型"
)
_CREW = (
    "operator|crew|worker|staff|team|employee|skill|labou?r|technician|bediener|mitarbeiter"
    "|personal|operateur|operario|operador|操作员"
)
_WAITS = "wait|waiting|move|transfer|transport|cooling|cool down|curing|cure|drying|delay|lag"
_PIECES = "(qty|quantity|pieces|pcs|units)"
_DONE = "(done|completed?|finished|produced|good|confirmed)"
_MACHINE = "(machine|resource|work ?cent(er|re)|maschine)"
_NEEDED = "(required|needed|req|requested|used)"
_GPUS = "(gpu|node|device)s"
DOWN = (
    "(un ?available|un ?availability|down|down ?time|maintenance|break|breakdown|outage|closed"
    "|blocked|absence|wartung|stillstand|mantenimiento)s?"
)
UP = (
    "(shifts?|schicht(en|plan)?|turnos?|horaires?|(work|working|opening) (hours|times?)|open"
    "|availability|available|working|arbeitszeit(en)?)"
)

# Among those of one role, the surest comes first.
_COLUMNS = (
    ("step", f"(({_STEP}|routing|route|task) ?)?(seq|sequence)|(arbeits|reihen)?folge|secuencia"),
    ("step", f"({_STEP}|task) (order|index|idx|position|pos)"),
    ("step", _STEP),
    ("order", "step of"),
    (
        "after",
        "(immediate )?(pred|predecessor|precedence|prerequisite)( task| job| op| operation)?",
    ),
    ("after", f"after|depends? on|dependenc(y|ie)|(prev|previous|preceding) ({_STEP}|task|job)"),
    ("after", "vorganger|predecesseur|predecesora?|紧前工序|前置任务"),
    ("before", f"succ|successor( \\w+)?|(next|following) ({_STEP}|task|job)|nachfolger|successeur"),
    ("wait_before", f"({_WAITS})( time)? before"),
    ("wait", f"((min|minimum|time|post) ?)?({_WAITS}) ?(time)?( after( \\w+)?)?"),
    ("wait", "(liege|warte|transport|ubergangs)zeit|(temps d )?attente|(tiempo de )?espera"),
    ("tool", f"holds?|({_NEEDED} )?({_TOOL})( {_NEEDED}| type)?"),
    ("setup_crew", "setter|setup (need|crew|operator|team)|einrichter|regleur"),
    ("crew", f"needs?|({_NEEDED} )?({_CREW})( {_NEEDED}| type| group| skill)?"),
    (
        "crew_size",
        f"(crew|team) size|(num|number|no|n)( of)? ({_CREW})|({_CREW}) (count|{_PIECES})",
    ),
    ("crew_size", "manpower|headcount|people|person"),
    ("width", f"machines (at once|{_NEEDED})|{_GPUS} {_NEEDED}|(gpu|node|device) count|{_GPUS}"),
    ("width", f"(n|num|number of|{_NEEDED}) ?({_GPUS}|gpu)|scale factor"),
    ("pin_machine", f"pin|pinned( to| on)?|(pin|pinned|fixed|locked) {_MACHINE}"),
    ("pin_start", "(pin|pinned|fixed|locked) (start|at)( date| time)?"),
    ("done_quantity", f"{_PIECES} {_DONE}|{_DONE} {_PIECES}|produced|gutmenge|完成数量"),
    ("base_quantity", "base (qty|quantity)|basismenge"),
    ("machine", f"{_CENTRE}|({_NEEDED}|assigned|primary) {_MACHINE}|{_MACHINE} ({_NEEDED}|tool)"),
    ("eligible", f"(alt|alternate|alternative|backup|usable|capable|candidate) ?{_MACHINE}"),
    ("eligible", f"(eligible|allowed|qualified) {_MACHINE}|{_MACHINE} (option|list)|alternative"),
    ("time", "(run|cycle|std|standard|unit|piece|process|op|machine) ?(time)?|stuckzeit|te|工时"),
)
HINTED_ROLES = frozenset(role for role, _ in _COLUMNS)
_KINDS = (("order", _ORDER), ("product", _PRODUCT), ("centre", _CENTRE))
_TABLES = (
    ("holidays", r".*\b(holiday|feiertag|ferie|festivo|closure|shutdown|closed day).*|节假日"),
    ("overtime", r".*\b(overtime|uberstunden|extra shift).*"),
    ("downtime", rf".*\b{DOWN}\b.*"),
    ("shifts", rf"(?!open \w).*\b{UP}\b.*"),
    ("machines", f"({_MACHINE}|{_CENTRE}|workstation|equipment|maquina|设备)[sn]?|arbeitsplatze"),
    ("tools", f"({_TOOL})[se]?"),
    ("crews", f"({_CREW}|setter)s?|people|personnel"),
    ("orders", f"(open )?({_ORDER})s?|demand|(fertigungs)?auftrage|ordenes|ordini|заказы"),
    ("steps", f"(\\w+ )?(routing|route|gamme|ruta|{_STEP})(e?s)?|arbeitsplane?|工艺路线"),
)
_TABLE_NOISE = re.compile(r" ?\b(data|list|table|export|master|info|sample|\d+)\b")

# What a plan will not honour, by the titles that ask for it.
_UNHONOURED = (
    ("a longest wait", rf".*\b(max|maximum|longest) ?({_WAITS}|queue|gap).*|shelf life|no wait"),
    ("a batch of jobs that run as one", r".*\b(batch|oven|furnace) ?(size|capacity|group)"),
    ("steps that overlap", r".*\b(overlap|send ahead|transfer (batch|qty|quantity)).*"),
)


def _first(patterns: tuple[tuple[str, str], ...], *texts: str) -> tuple[str, int]:
    for rank, (name, pattern) in enumerate(patterns):
        if any(re.fullmatch(pattern, text) for text in texts):
            return name, rank
    return "", 0


def noun(title: str) -> str:
    """What a title is about: `part` for `Part No.`, and for `Parts`."""
    return _LABEL.sub("", fold(title[:100]))


@lru_cache(maxsize=4096)
def column_hint(title: str) -> tuple[str, int]:
    """The role that a title suggests, or "", and its rank."""
    return _first(_COLUMNS, fold(title[:100]), noun(title))


def key_kind(title: str) -> str:
    """Whether a column names an "order", a "product" or a work "centre"; or else ""."""
    return _first(_KINDS, noun(title))[0]


def table_hint(name: str) -> str:
    """The role that the name of a sheet or a file suggests, or ""."""
    return _first(_TABLES, _TABLE_NOISE.sub("", fold(name[:100])).strip())[0]


def unhonoured(title: str) -> str:
    """The rule that a title asks for and that no plan keeps, or ""."""
    return _first(_UNHONOURED, fold(title[:100]))[0]


def stage_in(title: str) -> tuple[str, bool]:
    """Of a numbered title such as `Op 2 time`: its other words, and whether one says "step"."""
    words = re.fullmatch(r"(\D*?) ?\d{1,4} ?(\D*)", fold(title[:100]))
    rest, count = re.subn(rf"\b({_STEP})\b", "", " ".join(words.groups()) if words else "")
    return rest.strip(), count > 0
