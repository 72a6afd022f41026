"""A private copy of the reference's code to mutate. What the kit itself imports never changes."""

import re
import sys
from collections.abc import Callable, Mapping, Sequence
from importlib import import_module
from importlib.abc import Loader
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import CodeType, ModuleType
from typing import Any

import alp_reference
from benchmarks.mutation.mutants import PROBE, Mutant, Site, with_probes

_NAME = "alp_mutated"
_PACKAGES = ("matching", "books", "index", "venues")
_ROOT = Path(alp_reference.__file__).parent

Build = Callable[[str, Mapping[str, str]], Any]


class Subject(Loader):
    """Modules are named from the package down, as `matching.pegs`."""

    def __init__(self) -> None:
        self.sources = {
            f"{package}.{path.stem}".removesuffix(".__init__"): _redirected(path.read_text())
            for package in _PACKAGES
            for path in sorted((_ROOT / package).glob("*.py"))
        }
        self.reached: set[Site] = set()
        self._plain = {name: compile(text, name, "exec") for name, text in self.sources.items()}
        self._probed: dict[str, CodeType] = {}
        self._codes = self._plain

    def mutated(self, mutant: Mutant) -> Build:
        return self._load({**self._plain, mutant.module: mutant.code()})

    def probed(self) -> Build:
        """Unchanged engines that add each site they run to `reached`."""
        if not self._probed:
            self._probed = {name: with_probes(name, text) for name, text in self.sources.items()}
        self.reached.clear()
        return self._load(self._probed)

    def _load(self, codes: dict[str, CodeType]) -> Build:
        self._codes = codes
        for name in [name for name in sys.modules if name.startswith(_NAME)]:
            del sys.modules[name]
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        return lambda venue, choices: import_module(f"{_NAME}.venues").build(venue, choices)

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        top, _, rest = name.partition(".")
        if top != _NAME:
            return None
        spec = ModuleSpec(name, self)
        spec.submodule_search_locations = None if "." in rest else [str(_ROOT / rest)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        if name := module.__name__.partition(".")[2]:
            setattr(module, PROBE, self.reached.add)
            exec(self._codes[name], vars(module))


def _redirected(source: str) -> str:
    return re.sub(rf"\balp_reference(?=\.({'|'.join(_PACKAGES)})\b)", _NAME, source)
