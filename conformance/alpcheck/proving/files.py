"""`proofs.json`, and a trace for each witness and counterexample."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import msgspec

from alp_reference.messages import PROTOCOL, Hello
from alp_specs.proofs.results import Exchange, Result, Witness
from alpcheck.proving import Proofs
from alpcheck.report.write import make_writable, writing
from alpcheck.session import Step
from alpcheck.traces import write_trace

FORMAT = 1
NAME = "proofs.json"
_TRACES = "proof-traces"


def prepare_folder(folder: Path) -> None:
    """Check that the folder can be written, and remove the files that an earlier run wrote."""
    make_writable(folder)
    with writing(folder), suppress(FileNotFoundError):
        earlier = (folder / NAME).read_text(encoding="utf-8", errors="replace")
        for trace in (folder / _TRACES).glob("*.jsonl"):
            if f'"{_TRACES}/{trace.name}"' in earlier:
                trace.unlink()
        (folder / NAME).unlink()


def write_proofs(proofs: Proofs, folder: Path) -> Path:
    with writing(folder):
        (folder / _TRACES).mkdir(parents=True, exist_ok=True)
        document = {
            "format": FORMAT,
            "passed": proofs.passed,
            "invariants": proofs.invariants,
            "theorems": [_theorem(result, folder) for result in proofs.theorems],
            "witnesses": [_witness(witness, folder) for witness in proofs.witnesses],
        }
        (folder / NAME).write_bytes(msgspec.json.format(msgspec.json.encode(document)) + b"\n")
    return folder / NAME


def _theorem(result: Result, folder: Path) -> dict[str, Any]:
    fields = {**msgspec.to_builtins(result), "passed": result.passed}
    if (example := result.counterexample) and example.steps:
        name = f"{result.venue}.{result.theorem}"
        fields["counterexample"]["trace"] = _trace(
            folder, name, result.venue, example.choices, example.steps
        )
    return fields


def _witness(witness: Witness, folder: Path) -> dict[str, Any]:
    fields = {**msgspec.to_builtins(witness), "passed": witness.passed}
    for outcome, entry in zip(witness.outcomes, fields["outcomes"], strict=True):
        name = ".".join(filter(None, (witness.venue, witness.name, outcome.reading)))
        entry["trace"] = _trace(folder, name, witness.venue, outcome.choices, outcome.steps)
    return fields


def _trace(
    folder: Path, name: str, venue: str, choices: dict[str, str], steps: list[Exchange]
) -> str:
    path = f"{_TRACES}/{name}.jsonl"
    hello = Hello(PROTOCOL, name=f"alpcheck reference for {venue}", choices=choices)
    write_trace(folder / path, (Step(step.input, step.outputs) for step in steps), hello)
    return path
