"""From a file, or a bundled name, to a checked protocol. No hook or model file is run here."""

import filecmp
import hashlib
import json
from collections.abc import Iterable
from pathlib import Path

from vrlab.core.bundled import bundled_folder
from vrlab.core.errors import InputError, suggest
from vrlab.core.yaml_files import YamlDocument, read_yaml
from vrlab.protocol.consistency import check_condition
from vrlab.protocol.design import FORMAT_VERSION, ProtocolFile
from vrlab.protocol.factors import Design, label, matches, read_design, read_match
from vrlab.protocol.messages import Messages, check_lettering
from vrlab.protocol.mirroring import check_mirrored, fold
from vrlab.protocol.protocol import Condition, Protocol
from vrlab.protocol.resolving import Resolver
from vrlab.protocol.trial_settings import BUILT_IN_SOUNDS, SILENCE, TrialSettings

# Notepad adds .txt to a name that it does not know.
_ENDINGS = (".yaml", ".yml", ".yaml.txt")
_MOST_WORK = 400_000  # conditions times values in the file


def bundled_protocols() -> dict[str, Path]:
    return {path.stem: path for path in sorted(bundled_folder("protocols").glob("*.yaml"))}


def find_protocol(name_or_path: str | Path) -> Path:
    """A file as named; else a bundled protocol; else a file whose ending was left off."""
    path, name = Path(name_or_path), str(name_or_path)
    bundled = bundled_protocols()
    if _is_file(path):
        return path
    completed = (Path(name + ending) for ending in (*_ENDINGS, ".txt"))
    own = next(filter(_is_file, completed), None)
    if name.lower() in bundled:
        if own and own.suffix != ".txt" and not filecmp.cmp(own, bundled[name.lower()], False):
            raise InputError(
                f'"{name}" is a bundled protocol, and there is also a different {own} here. '
                f"Write {own} for yours, or rename it."
            )
        return bundled[name.lower()]
    if own:
        return own
    if name.lower().removesuffix(".yaml") in bundled:
        return bundled[name.lower().removesuffix(".yaml")]
    if path.is_dir():
        raise InputError("this is a folder; name the protocol file in it.", file=path)
    nearby = [str(file) for ending in _ENDINGS for file in sorted(path.parent.glob(f"*{ending}"))]
    raise InputError(
        f'There is no protocol file or bundled protocol "{name}". '
        + suggest(name, [*nearby[:20], *bundled])
    )


def load_protocol(name_or_path: str | Path) -> Protocol:
    path = find_protocol(name_or_path)
    document = read_yaml(path, version=FORMAT_VERSION)
    file = document.validate(ProtocolFile)
    design = read_design(file, document)
    _check_design(file, design, document)
    resolver = Resolver(document, design, path.resolve().parent)
    groups = tuple(
        _conditions(file, design, index, resolver, document) for index in range(len(design.groups))
    )
    for place in resolver.never_applied():
        raise document.error([*place, "when"], "no condition has these levels. Widen or remove it.")
    settings = [condition.settings for group in groups for condition in group]
    companions = _companions(settings, file.messages)
    check_lettering(file.messages, settings)
    return Protocol(
        name=_name(path),
        path=path,
        source=document.source,
        companions=companions,
        fingerprint=_fingerprint(document, companions),
        factors=design.levels,
        file=file,
        groups=groups,
        notes=_notes(file, design, resolver, document),
    )


def _name(path: Path) -> str:
    ending = next((end for end in _ENDINGS if path.name.lower().endswith(end)), path.suffix)
    return path.name[: len(path.name) - len(ending)] or path.name


def _check_design(file: ProtocolFile, design: Design, document: YamlDocument) -> None:
    check_mirrored(file.analysis, design.levels, document)
    conditions = len(design.within) * len(design.groups)
    if conditions * document.root.size > _MOST_WORK:
        raise document.error(
            ["factors"],
            f"{conditions:,} conditions of {document.root.size:,} values each are more than the "
            f"limit of {_MOST_WORK:,} values. Use fewer levels, or a shorter file.",
        )
    for name in file.block_by:
        if name not in file.factors:
            raise document.error(
                ["block_by"],
                f'there is no within-participant factor "{name}". {suggest(name, file.factors)}',
            )
    if file.block_by and file.repetitions % (file.sessions * file.blocks):
        raise document.error(
            ["block_by"],
            f"with block_by, the {file.repetitions} repetitions must divide evenly among "
            f"{file.sessions} sessions of {file.blocks} blocks. "
            f"Did you mean repetitions: {file.sessions * file.blocks}?",
        )
    trials = len(design.within) * file.repetitions
    if file.sessions * file.blocks > trials:
        raise document.error(
            ["sessions" if file.sessions > file.blocks else "blocks"],
            f"{trials} trials cannot fill {file.sessions} sessions of {file.blocks} blocks. "
            "Use fewer, or more repetitions.",
        )
    if file.practice.trials * file.sessions > 1000:
        raise document.error(["practice"], "the limit is 1,000 practice trials in all. Use fewer.")


def _conditions(
    file: ProtocolFile, design: Design, group: int, resolver: Resolver, document: YamlDocument
) -> tuple[Condition, ...]:
    between = design.groups[group]
    practised = read_match(file.practice.when, design.levels, ["practice", "when"], document)
    conditions = []
    for number, within in enumerate(design.within, start=1):
        factors = within | between
        settings = resolver.resolve(factors)
        try:
            check_condition(settings, file.analysis)
        except InputError as error:
            where = f" (In the condition {label(factors)}.)" if number > 1 or group else ""
            raise InputError(error.problem + where, file=error.file, line=error.line) from None
        key = f"g{group + 1}-c{number:03d}" if file.between else f"c{number:03d}"
        folded = fold(factors, file.analysis, resolver.resolve)
        for_practice = matches(factors, practised)
        conditions.append(Condition(key, within, between, folded, settings, for_practice))
    if not any(condition.for_practice for condition in conditions):
        raise document.error(
            ["practice", "when"],
            "this leaves some participants no condition to practise. Widen it.",
        )
    return tuple(conditions)


def _companions(conditions: Iterable[TrialSettings], messages: Messages) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for settings in conditions:
        for name, location in (settings.files() | messages.files()).items():
            if name not in found:
                found[name] = path = settings.path(name)
                if not _is_file(path):
                    built_in = [*BUILT_IN_SOUNDS, SILENCE] if "sounds" in location else []
                    beside = sorted(file.name for file in settings.folder.glob(f"*{path.suffix}"))
                    known = built_in + (beside[:20] if path.suffix else [])
                    cure = suggest(name, known) if known else "Put it there, or correct the name."
                    raise settings.error(
                        location, f'there is no file "{name}" in {settings.folder}. {cure}'
                    )
    return found


def _is_file(path: Path) -> bool:
    try:
        return path.is_file()
    except OSError:  # such as a name that is too long
        return False


def _fingerprint(document: YamlDocument, companions: dict[str, Path]) -> str:
    digest = hashlib.sha256(json.dumps(document.data).encode())
    for name in sorted(companions):
        with companions[name].open("rb") as stream:
            digest.update(hashlib.file_digest(stream, "sha256").digest())
    return digest.hexdigest()


def _notes(
    file: ProtocolFile, design: Design, resolver: Resolver, document: YamlDocument
) -> tuple[str, ...]:
    notes = []
    if document.encoding == "cp1252":
        notes.append(
            "The file is not UTF-8, so it was read as Western European (Windows-1252). If it holds "
            "other letters, save it again as UTF-8."
        )
    if not file.hook:
        notes += [
            f'The factor "{name}" changes nothing in a trial. Did you mean to use ${name}?'
            for name, levels in design.levels.items()
            if len(levels) > 1 and name not in resolver.factors_used()
        ]
    if file.rest and file.rest.every is None and file.blocks == 1 and not file.block_by:
        notes.append('Rests come between blocks, and there is one block. Did you mean "every"?')
    return tuple(notes)
