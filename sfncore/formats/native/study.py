"""The study file: JSON, with each network as the text of its CSV."""

import json
import os
import re
from collections.abc import Callable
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
from sfncore.model.errors import InputError, quoted, refuse
from sfncore.model.guess import Guess, guesses_in
from sfncore.model.hazards import Hazard
from sfncore.model.network import Network
from sfncore.model.numbers import to_decimal, to_positive, to_share, written
from sfncore.model.study import Sheet, Study, Units, Variant

FORMAT, VERSION = "sfn-study", 3
OPTIONS: dict[str, Callable[[Any], bool]] = {  # never a scheduler: a file must not choose where work is sent
    "method": lambda value: isinstance(value, str),
    "threshold": lambda value: 0 <= value <= 1,
    "tolerance": lambda value: 0 <= value <= 1,
    "time_limit": lambda value: 0 < value < 1e9,
    "seed": lambda value: isinstance(value, int) and 0 <= value < 2**53,
}


def study_to_bytes(study: Study) -> bytes:
    def text(table: Table) -> str:
        return table.to_csv().decode("utf-8-sig")

    def exposure(network: Network) -> dict[str, Any]:
        """Its hazards are null if they are the main network's."""
        shared = network is not study.network and network.hazards == tuple(
            hazard.sparing(network.hardened) for hazard in study.network.hazards
        )
        return {
            "hazards": None if shared else text(hazards_to_table(network.hazards)),
            "hardened": sorted(network.hardened),
        }

    def named(variant: Variant) -> dict[str, Any]:
        return {"name": variant.name, "network": text(network_to_table(variant.network)), **exposure(variant.network)}

    def number(value: Decimal | float) -> str:
        return written(Decimal(str(value)))

    content = {
        "format": FORMAT,
        "version": VERSION,
        "name": study.name,
        "units": {"amount": study.units.amount, "time": study.units.time},
        "demand": number(study.demand),
        "deadline": number(study.deadline),
        "confidence": study.confidence,
        "share": number(study.share),
        "time_step": None if study.time_step is None else number(study.time_step),
        "demands": [number(demand) for demand in study.demands],
        "options": {name: value for name, value in study.options.items() if name in OPTIONS and value is not None},
        "guesses": {guess.name: guess.text for guess in guesses_in(study.network.warnings)},
        "network": text(network_to_table(study.network)),
        **exposure(study.network),
        "given": dict(study.given),
        "baseline": study.baseline and named(study.baseline),
        "variants": [named(variant) for variant in study.variants],
        "budget": None if study.budget is None else number(study.budget),
        "target": study.target,
        "cost_per_kilometre": None if study.cost_per_kilometre is None else number(study.cost_per_kilometre),
        "sheets": {kind: sheet._asdict() for kind, sheet in study.sheets.items()},
        "inputs": dict(study.inputs),
    }
    return json.dumps(content, indent=1, ensure_ascii=False).encode()


def write_study(study: Study, path: str | os.PathLike[str]) -> None:
    save(path, study_to_bytes(study))


def is_study(file: File) -> bool:
    start = file.data[:400].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n")
    return start.startswith(b"{") and not re.search(rb'"(type|features|coordinates)"\s*:', start)


def read_study(file: Source) -> Study:
    try:
        content = json.loads(decode(load(file).data)[0])
        if content["format"] != FORMAT:
            raise KeyError("format")
        if str(content["version"]) == "1":
            content = _from_version_1(content)
        if str(content["version"]) == "2":
            content = _from_version_2(content)
        if str(content["version"]) != str(VERSION):
            cause = (
                f"The study has format version {quoted(content['version'])}, and this release reads up to {VERSION}."
            )
            refuse(cause, "Upgrade to open it.")
        return _study(content)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError) as error:
        refuse(f"The file is not a study, or is damaged: {quoted(error)}.", "Use a file saved with Download study.")


def _from_version_1(content: dict[str, Any]) -> dict[str, Any]:
    """It had no hazards."""
    calm: dict[str, Any] = {"hazards": None, "hardened": []}
    variants = {
        "baseline": content["baseline"] and content["baseline"] | calm,
        "variants": [own | calm for own in content["variants"]],
    }
    return content | calm | variants | {"version": 2, "given": {}}


def _from_version_2(content: dict[str, Any]) -> dict[str, Any]:
    """It had only the question about the network."""
    return (
        content | dict.fromkeys(("budget", "target", "cost_per_kilometre")) | {"version": 3, "sheets": {}, "inputs": {}}
    )


def _sheet(saved: dict[str, Any]) -> Sheet:
    rows = tuple(tuple(map(_text, cells)) for cells in saved["rows"])
    if len(set(map(len, rows))) != 1 or saved["decimal_mark"] not in (None, ".", ","):
        raise ValueError("a table is malformed")
    return Sheet(_text(saved["name"]), rows, saved["decimal_mark"])


def _input(value: Any) -> Any:
    if isinstance(value, list):
        return list(map(_text, value))
    if not isinstance(value, str | None) and not 0 <= value < 1e300:
        raise ValueError("an input is out of range")
    return _text(value) if isinstance(value, str) else value


def _text(value: Any) -> str:
    return str(value.encode().decode())  # fails on anything but sound text


def _option(name: str, value: Any) -> Any:
    if not OPTIONS[name](value):
        raise ValueError(f"{name} is out of range")
    return value


def _study(content: dict[str, Any]) -> Study:
    guesses = [Guess(_text(name), _text(text)) for name, text in content.get("guesses", {}).items()]

    def table(text: str, vocabulary: Vocabulary) -> Table:
        return read_table(File("the study", text.encode()), vocabulary.recognise, {"decimal": "."}, Assumptions())

    def network(saved: dict[str, Any], shared: tuple[Hazard, ...] = ()) -> Network:
        read = parse_network(table(saved["network"], NETWORK)).network
        hazards = shared if saved["hazards"] is None else parse_hazards(table(saved["hazards"], HAZARDS), read)[0]
        hardened = frozenset(map(_text, saved["hardened"]))
        return replace(read, warnings=(*read.warnings, *guesses), hazards=hazards, hardened=hardened)

    def variant(named: dict[str, Any]) -> Variant:
        return Variant(_text(named["name"]), network(named, main.hazards))

    main = network(content)
    return Study(
        name=_text(content["name"]),
        network=main,
        share=to_positive(content.get("share", 1), "share"),
        given={_text(hazard): _text(level) for hazard, level in content["given"].items()},
        demand=to_positive(content["demand"], "demand"),
        deadline=to_decimal(content["deadline"], "deadline"),
        confidence=to_share(content["confidence"], "confidence"),
        time_step=None if content["time_step"] is None else to_positive(content["time_step"], "time step"),
        units=Units(_text(content["units"]["amount"]), _text(content["units"]["time"])),
        demands=tuple(to_positive(demand, "demand") for demand in content["demands"]),
        baseline=variant(content["baseline"]) if content["baseline"] else None,
        variants=tuple(map(variant, content["variants"])),
        options={name: _option(name, value) for name, value in content["options"].items()},
        budget=None if content["budget"] is None else to_decimal(content["budget"], "budget"),
        target=None if content["target"] is None else to_share(content["target"], "target"),
        cost_per_kilometre=None if (rate := content["cost_per_kilometre"]) is None else to_positive(rate, "cost"),
        sheets={_text(kind): _sheet(saved) for kind, saved in content["sheets"].items()},
        inputs={_text(name): _input(value) for name, value in content["inputs"].items()},
    )
