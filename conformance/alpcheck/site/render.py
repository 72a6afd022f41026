"""Pages as files: Markdown with its pictures, and HTML by Zensical."""

import json
import re
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from tempfile import TemporaryDirectory
from typing import Any

from alpcheck.errors import AlpcheckError
from alpcheck.site.markdown import Page

_THEME = Path(__file__).with_name("theme")

_ANCHORED_HEADING = re.compile(r'(?m)^<a id="(.+)"></a>\n\n(#+) (.+?)( `[^`]+`)?$')

# Zensical loads a package of this name from the web, unless a script's path holds the name.
_SEARCH_SHIM = "assets/instead-of-iframe-worker.js"

_SETTINGS = {
    "site_name": "Hong Kong dark-pool rulebooks",
    "copyright": "alpcheck is independent of the venues. Its readings are model-labelled, and its "
    "reports are evidence, not a regulator's approval.",
    "docs_dir": "pages",
    "site_dir": "html",
    "theme": {"font": False, "features": ["navigation.footer", "toc.follow"]},
    "plugins": {"offline": {}, "search": {}},
    "extra": {"generator": False, "polyfills": [_SEARCH_SHIM]},
    "extra_css": ["assets/site.css"],
    # Fewer than the default, which has Mermaid and others that load from the web.
    "markdown_extensions": [
        "attr_list",
        "md_in_html",
        "tables",
        "pymdownx.highlight",
        "pymdownx.superfences",
        {"toc": {"permalink": True}},
    ],
}


def markdown_files(pages: Sequence[Page]) -> dict[str, bytes]:
    files = {}
    for page in pages:
        path = PurePosixPath("markdown", page.path)
        files[str(path)] = page.markdown().encode()
        files |= {str(path.with_name(name)): svg.encode() for name, svg in page.pictures.items()}
    return files


def html_files(pages: Sequence[Page]) -> dict[str, bytes]:
    """Built in a folder of its own, because Zensical empties the one that it writes to."""
    with TemporaryDirectory(prefix="alpcheck-docs-") as scratch:
        project = Path(scratch)
        for page in pages:
            path = project / "pages" / page.path
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_text(_for_zensical(page), encoding="utf-8")
        settings = json.dumps({**_SETTINGS, "nav": _menu(pages)})
        (project / "mkdocs.yml").write_text(settings, encoding="utf-8")
        _run_zensical(project)
        site = project / "html"
        built = (path for path in sorted(site.rglob("*")) if path.is_file())
        files = {path.relative_to(site).as_posix(): path.read_bytes() for path in built}
    # Its links hold only at the root of a server.
    files.pop("404.html", None)
    files["assets/site.css"] = (_THEME / "site.css").read_bytes()
    files[_SEARCH_SHIM] = _search_shim(files)
    return files


def _run_zensical(project: Path) -> None:
    command = [sys.executable, "-m", "zensical", "build"]
    done = subprocess.run(command, cwd=project, capture_output=True, text=True, errors="replace")
    if done.returncode or not (project / "html" / "index.html").exists():
        raise AlpcheckError(f"Zensical could not build the site:\n{done.stdout}{done.stderr}")


def _for_zensical(page: Page) -> str:
    """The page with its pictures inline, and with each anchor on its heading."""
    body = _ANCHORED_HEADING.sub(_with_attributes, page.markdown())
    body = re.sub(
        r"(?m)^!\[.*\]\((.+\.svg)\)$",
        lambda found: f'<div class="picture" tabindex="0">{page.pictures[found[1]]}</div>',
        body,
    )
    settings = {"hide": ["toc"] * page.wide, "search": {"exclude": not page.searched}}
    return f"---\n{json.dumps(settings)}\n---\n\n{body}"


def _with_attributes(found: re.Match[str]) -> str:
    """A rule's id is in its heading, so that a search finds it first, but not in the contents."""
    anchor, level, title, rule_id = found.groups("")
    label = f' data-toc-label="{title}"' * (bool(rule_id) and '"' not in title)
    return f'{level} {title}{rule_id} {{id="{anchor}"{label}}}'


def _menu(pages: Sequence[Page]) -> list[dict[str, Any]]:
    menu: list[dict[str, Any]] = []
    for page in filter(lambda page: page.menu, pages):
        *groups, label = page.menu
        level = menu
        for group in groups:
            if not level or group not in level[-1]:
                level.append({group: []})
            level = level[-1][group]
        level.append({label: page.path})
    return menu


def _search_shim(files: dict[str, bytes]) -> bytes:
    worker = next(content for name, content in files.items() if "/workers/search" in name)
    shim = (_THEME / "search-from-disk.js").read_text(encoding="utf-8")
    return shim.replace("WORKER_SOURCE", json.dumps(worker.decode())).encode()
