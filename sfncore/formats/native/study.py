"""Read and write the study file, which is JSON with each network as the text of its CSV.

A file of an earlier format version is migrated one version at a time, and then read as a current one.
"""

import json
import os
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any

from sfncore.formats.assumptions import Assumptions
from sfncore.formats.native.hazards import hazards_to_table, parse_hazards
from sfncore.formats.native.network import network_to_table, parse_network
from sfncore.formats.tables.columns import Vocabulary
from sfncore.formats.tables.files import File, Source, decode, load, save
from sfncore.formats.tables.table import Table, read_table
from sfncore.formats.vocabulary import HAZARDS, NETWORK
from sfncore.model.adjustments import adjustments_in
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.guess import Guess, guesses_in
from sfncore.model.hazards import Hazard
from sfncore.model.network import Network
from sfncore.model.numbers import to_decimal, to_positive, to_share, written
from sfncore.model.question import Question
from sfncore.model.study import Sheet, Study, Units, Variant

JsonObject = dict[str, Any]

FORMAT = "sfn-study"
VERSION = 4

_TIME_LIMIT_BOUND = 1e9  # seconds
_SEED_BOUND = 2**53  # whole numbers below it are exact as floats
_INPUT_BOUND = 1e300

OPTIONS: dict[str, Callable[[Any], bool]] = {
    "method": lambda value: isinstance(value, str),
    "threshold": lambda value: 0 <= value <= 1,
    "tolerance": lambda value: 0 <= value <= 1,
    "time_limit": lambda value: 0 < value < _TIME_LIMIT_BOUND,
    "seed": lambda value: isinstance(value, int) and 0 <= value < _SEED_BOUND,
}
"""The options that a study may hold, each with the test of its value.

A scheduler is never among them: a file must not choose where work is sent.
"""

_START_LENGTH = 400
_MARKS_AND_SPACES = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"
"""The bytes that may come before a file's first character: byte order marks, zeros of UTF-16, and white space."""


# Writing


def write_study(study: Study, path: str | os.PathLike[str]) -> None:
    """Save a study as one JSON file, which `read_study`, the dashboard and ``sfn report`` open.

    Parameters
    ----------
    study
        The study, with its networks and their hazards. Of its options, only `method`, `threshold`, `tolerance`,
        `time_limit` and `seed` are saved.
    path
        The file to write. One that exists is replaced.

    Raises
    ------
    InputError
        If the file cannot be written.

    Examples
    --------
    >>> import sfncore
    >>> town = sfncore.load_example("town", hazards=True)
    >>> study = sfncore.Study(name="Evacuation", network=town, demand=2000, deadline=40)
    >>> sfncore.write_study(study, "evacuation.json")
    >>> sfncore.read_study("evacuation.json") == study
    True
    """
    save(path, study_to_bytes(study))


def study_to_bytes(study: Study) -> bytes:
    """Return the content of the study's file."""
    content = {
        "format": FORMAT,
        "version": VERSION,
        "name": study.name,
        "units": {"amount": study.units.amount, "time": study.units.time},
        "demand": _number_to_json(study.demand),
        "deadline": _number_to_json(study.deadline),
        "confidence": study.confidence,
        "share": _number_to_json(study.share),
        "time_step": _number_to_json(study.time_step),
        "ready": None if study.ready is None else str(study.ready),
        "routing": study.routing,
        "warning": _number_to_json(study.warning),
        "demands": [_number_to_json(demand) for demand in study.demands],
        "options": {name: value for name, value in study.options.items() if name in OPTIONS and value is not None},
        "guesses": {guess.name: guess.text for guess in guesses_in(study.network.warnings)},
        "adjustments": adjustments_in(study.network.warnings),
        **_network_to_json(study.network, study.network),
        "given": dict(study.given),
        "baseline": None if study.baseline is None else _variant_to_json(study.baseline, study.network),
        "variants": [_variant_to_json(variant, study.network) for variant in study.variants],
        "budget": _number_to_json(study.budget),
        "target": study.target,
        "cost_per_kilometre": _number_to_json(study.cost_per_kilometre),
        "sheets": {kind: sheet._asdict() for kind, sheet in study.sheets.items()},
        "inputs": dict(study.inputs),
    }
    return json.dumps(content, indent=1, ensure_ascii=False).encode()


def _number_to_json(value: Decimal | float | None) -> str | None:
    """Return a number as text, which keeps all its digits."""
    if value is None:
        return None
    return written(Decimal(str(value)))


def _variant_to_json(variant: Variant, main_network: Network) -> JsonObject:
    return {"name": variant.name, **_network_to_json(variant.network, main_network)}


def _network_to_json(network: Network, main_network: Network) -> JsonObject:
    """Return a network's entries in the file. A variant's hazards are null if they are the main network's."""
    saved: JsonObject = {
        "network": _csv_text(network_to_table(network)),
        "hazards": None,
        "hardened": sorted(network.hardened),
        "extra_warning": _number_to_json(network.extra_warning),
    }
    if network is main_network or not _shares_hazards(network, main_network):
        saved["hazards"] = _csv_text(hazards_to_table(network.hazards))
    return saved


def _shares_hazards(network: Network, main_network: Network) -> bool:
    """Return whether a network has the main network's hazards, but for the components that it has hardened."""
    return network.hazards == tuple(hazard.sparing(network.hardened) for hazard in main_network.hazards)


def _csv_text(table: Table) -> str:
    return table.to_csv().decode("utf-8-sig")


# Reading


def is_study(file: File) -> bool:
    """Return whether a file looks like a study: it is a JSON object, and not GeoJSON."""
    start = file.data[:_START_LENGTH].lstrip(_MARKS_AND_SPACES)
    return start.startswith(b"{") and not re.search(rb'"(type|features|coordinates)"\s*:', start)


def is_saved_study(file: File) -> bool:
    """Return whether a file says that it is a study, as every one does that was saved by sfn."""
    return is_study(file) and FORMAT.encode() in file.data[:_START_LENGTH]


def read_study(file: Source) -> Study:
    """Read a study that `write_study` or the dashboard saved, in this release or an earlier one.

    Parameters
    ----------
    file
        A path, the content as bytes, or an open file.

    Returns
    -------
    Study
        The networks with their hazards, and the question about them.

    Raises
    ------
    InputError
        If the file cannot be read, is not a study, is damaged, or comes from a later release.

    Examples
    --------
    >>> import sfncore
    >>> town = sfncore.load_example("town")
    >>> sfncore.write_study(sfncore.Study(name="Evacuation", network=town, demand=2000, deadline=40), "study.json")
    >>> study = sfncore.read_study("study.json")
    >>> study.name, study.network.source, int(study.deadline)
    ('Evacuation', 'Town centre', 40)
    """
    try:
        text, _warnings = decode(load(file).data)
        content = json.loads(text)
        if content["format"] != FORMAT:
            raise KeyError("format")
        return _study_from_json(_migrated(content))
    except InputError:  # it is a ValueError too, but already says what is wrong
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        # An entry that is missing or of the wrong type ends up here, so the functions below need not look for one.
        refuse(f"The file is not a study, or is damaged: {quoted(error)}.", "Use a file saved with Download study.")


def _migrated(content: JsonObject) -> JsonObject:
    """Return the content as the current format version has it."""
    if str(content["version"]) == "1":
        content = _from_version_1(content)
    if str(content["version"]) == "2":
        content = _from_version_2(content)
    if str(content["version"]) == "3":
        content = _from_version_3(content)
    if str(content["version"]) != str(VERSION):
        cause = f"The study has format version {quoted(content['version'])}, and this release reads up to {VERSION}."
        refuse(cause, "Upgrade to open it.")
    return content


def _from_version_1(content: JsonObject) -> JsonObject:
    """Return the content in version 2, which adds hazards."""
    return _with_each_network_given(content, {"hazards": None, "hardened": []}) | {"version": 2, "given": {}}


def _from_version_2(content: JsonObject) -> JsonObject:
    """Return the content in version 3, which adds the questions about hardening and those of the other pages."""
    no_hardening = {"budget": None, "target": None, "cost_per_kilometre": None}
    return content | no_hardening | {"version": 3, "sheets": {}, "inputs": {}}


def _from_version_3(content: JsonObject) -> JsonObject:
    """Return the content in version 4, which adds when people leave, which way they go, and their warning.

    The tables need no change. Version 3 kept a column `ready` off the rows of sources, and wrote no column `after`.
    """
    all_at_once = {"ready": None, "routing": "best", "warning": "0"}
    return _with_each_network_given(content, {"extra_warning": "0"}) | all_at_once | {"version": 4}


def _with_each_network_given(content: JsonObject, entries: JsonObject) -> JsonObject:
    """Return the content with some entries added to the main network, the baseline and each variant."""
    baseline = content["baseline"] | entries if content["baseline"] else None
    variants = [variant | entries for variant in content["variants"]]
    return content | entries | {"baseline": baseline, "variants": variants}


def _study_from_json(content: JsonObject) -> Study:
    guesses = [Guess(_checked_text(name), _checked_text(text)) for name, text in content.get("guesses", {}).items()]
    warnings = [*map(_checked_text, content.get("adjustments", [])), *guesses]
    main_network = _network_from_json(content, warnings, shared_hazards=())

    def variant_from_json(saved: JsonObject) -> Variant:
        return Variant(_checked_text(saved["name"]), _network_from_json(saved, warnings, main_network.hazards))

    ready = None if content["ready"] is None else _checked_text(content["ready"])
    leaving = Question.of(main_network, ready=ready, routing=content["routing"], warning=content["warning"])
    return Study(
        name=_checked_text(content["name"]),
        network=main_network,
        share=to_positive(content.get("share", 1), "share"),
        given={_checked_text(hazard): _checked_text(level) for hazard, level in content["given"].items()},
        demand=to_positive(content["demand"], "demand"),
        deadline=to_decimal(content["deadline"], "deadline"),
        confidence=to_share(content["confidence"], "confidence"),
        time_step=_optional_positive(content["time_step"], "time step"),
        units=Units(amount=_checked_text(content["units"]["amount"]), time=_checked_text(content["units"]["time"])),
        demands=tuple(to_positive(demand, "demand") for demand in content["demands"]),
        baseline=variant_from_json(content["baseline"]) if content["baseline"] else None,
        variants=tuple(variant_from_json(saved) for saved in content["variants"]),
        options={name: _checked_option(name, value) for name, value in content["options"].items()},
        budget=None if content["budget"] is None else to_decimal(content["budget"], "budget"),
        target=None if content["target"] is None else to_share(content["target"], "target"),
        cost_per_kilometre=_optional_positive(content["cost_per_kilometre"], "cost"),
        sheets={_checked_text(kind): _sheet_from_json(saved) for kind, saved in content["sheets"].items()},
        inputs={_checked_text(name): _checked_input(value) for name, value in content["inputs"].items()},
        ready=leaving.ready,
        routing=leaving.routing,
        warning=leaving.warning,
    )


def _network_from_json(saved: JsonObject, warnings: Sequence[str], shared_hazards: tuple[Hazard, ...]) -> Network:
    """Return a saved network, with the `warnings` of the study. If its hazards are null, it has the shared ones."""
    network = parse_network(_table_from_csv(saved["network"], NETWORK)).network
    if saved["hazards"] is None:
        hazards = shared_hazards
    else:
        hazards, _warnings = parse_hazards(_table_from_csv(saved["hazards"], HAZARDS), network)
    hardened = frozenset(_checked_text(id) for id in saved["hardened"])
    extra_warning = to_decimal(saved["extra_warning"], "extra warning")
    all_warnings = tuple(dict.fromkeys([*network.warnings, *warnings]))
    return replace(network, warnings=all_warnings, hazards=hazards, hardened=hardened, extra_warning=extra_warning)


def _table_from_csv(text: str, vocabulary: Vocabulary) -> Table:
    return read_table(File("the study", text.encode()), vocabulary.recognise, {"decimal": "."}, Assumptions())


def _sheet_from_json(saved: JsonObject) -> Sheet:
    rows = tuple(tuple(_checked_text(cell) for cell in cells) for cells in saved["rows"])
    widths = {len(cells) for cells in rows}
    if len(widths) != 1 or saved["decimal_mark"] not in (None, ".", ","):
        raise ValueError("a table is malformed")
    return Sheet(_checked_text(saved["name"]), rows, saved["decimal_mark"])


def _optional_positive(value: Any, name: str) -> Decimal | None:
    return None if value is None else to_positive(value, name)


def _checked_text(value: Any) -> str:
    """Return the value if it is sound text. Any other type raises an error, and so does half a surrogate pair."""
    return str(value.encode().decode())


def _checked_option(name: str, value: Any) -> Any:
    is_valid = OPTIONS[name]
    if not is_valid(value):
        raise ValueError(f"{name} is out of range")
    return _checked_text(value) if isinstance(value, str) else value


def _checked_input(value: Any) -> Any:
    """Return the saved value of a dashboard control: nothing, text, a list of texts, or a number of zero or more."""
    if value is None:
        return None
    if isinstance(value, str):
        return _checked_text(value)
    if isinstance(value, list):
        return [_checked_text(text) for text in value]
    if not 0 <= value < _INPUT_BOUND:
        raise ValueError("an input is out of range")
    return value
