"""MkDocs hooks that make a site of the repository's plain Markdown.

The site has the repository's layout, so a relative link means the same in both. README's table
under "Manual" is the navigation, and the table in docs/api.md lists the modules of the reference.
"""

import importlib
import inspect
import os
import re
from collections.abc import Iterator
from pathlib import Path
from types import ModuleType

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files, InclusionLevel
from mkdocs.structure.pages import Page

_API_PAGE = "docs/api.md"
_MODULE_ROW = re.compile(r"^\| `(cirq_dct[\w.]*)` \|", re.MULTILINE)
_PAGE_ROW = re.compile(r"^\| \[(.+?)\]\((.+?\.md)\) \|", re.MULTILINE)
_LOCAL_LINK = re.compile(r"(?<=\]\()[^\s():#]+(?=[)#])")


def on_config(config: MkDocsConfig) -> None:
    manual = _read(config, "README.md").partition("\n## Manual\n")[2]
    config.nav = [{"Overview": "README.md"}]
    for title, path in _PAGE_ROW.findall(manual):
        if path == _API_PAGE:
            modules = [{name: f"api/{name}.md"} for name in _modules(config)]
            config.nav.append({title: [{"Contents": path}, *modules]})
        else:
            config.nav.append({title: path})


def on_files(files: Files, config: MkDocsConfig) -> Files:
    root = _root(config)
    theme = [file for file in files if file.src_dir != config.docs_dir]
    pages = [*root.glob("*.md"), *Path(config.docs_dir).rglob("*.md")]
    paths = {*pages, *(path for page in pages for path in _linked_files(page, root))}
    ours = [
        File(
            path.relative_to(root).as_posix(), str(root), config.site_dir, use_directory_urls=False
        )
        for path in sorted(paths)
        if path.is_file()
    ]
    listings = {f"{p.relative_to(root)}/index.md": _listing(p) for p in paths if p.is_dir()}
    reference = {f"api/{name}.md": "\n\n".join(_reference(name)) for name in _modules(config)}
    made = [File.generated(config, uri, content=t) for uri, t in (listings | reference).items()]
    for file in made:
        if file.src_uri in listings:
            file.inclusion = InclusionLevel.NOT_IN_NAV
    return Files([*theme, *ours, *made])


def on_page_markdown(markdown: str, page: Page, config: MkDocsConfig, files: Files) -> str:
    """Point a link to a folder at its listing, and a module's name at its reference."""
    folder = (_root(config) / page.file.src_uri).parent

    def target(link: re.Match[str]) -> str:
        return f"{link[0].rstrip('/')}/index.md" if (folder / link[0]).is_dir() else link[0]

    if page.file.src_uri == _API_PAGE:
        markdown = _MODULE_ROW.sub(r"| [`\1`](../api/\1.md) |", markdown)
    return _LOCAL_LINK.sub(target, markdown)


def _linked_files(page: Path, root: Path) -> Iterator[Path]:
    """Yield what the page links to in the repository. MkDocs reports whatever is missing."""
    for link in _LOCAL_LINK.findall(page.read_text(encoding="utf-8")):
        path = Path(os.path.normpath(page.parent / link))
        if root in path.parents and path.exists():
            yield path
            yield from _contents(path) if path.is_dir() else ()


def _contents(folder: Path) -> list[Path]:
    return sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] != ".")


def _listing(folder: Path) -> str:
    return f"# {folder.name}/\n\n" + "".join(f"- [{p.name}]({p.name})\n" for p in _contents(folder))


def _reference(module_name: str) -> Iterator[str]:
    """Yield a module's page. The top-level package only points to where each name is described."""
    module = importlib.import_module(module_name)
    yield f"# {module_name}"
    yield inspect.getdoc(module) or ""
    for name in _exported_names(module):
        if module_name != "cirq_dct":
            yield f"::: {module_name}.{name}"
        elif not inspect.ismodule(getattr(module, name)):
            home = next(m for m in _subpackages(module) if name in m.__all__).__name__
            yield f"- [`{name}`]({home}.md#{home}.{name})"


def _exported_names(module: ModuleType) -> list[str]:
    """Return `__all__`, or else the public classes and functions that the module defines."""
    return getattr(module, "__all__", None) or [
        name
        for name, value in vars(module).items()
        if name[0] != "_" and getattr(value, "__module__", None) == module.__name__
    ]


def _subpackages(package: ModuleType) -> Iterator[ModuleType]:
    return filter(inspect.ismodule, (getattr(package, name) for name in package.__all__))


def _modules(config: MkDocsConfig) -> list[str]:
    return _MODULE_ROW.findall(_read(config, _API_PAGE))


def _read(config: MkDocsConfig, path: str) -> str:
    return (_root(config) / path).read_text(encoding="utf-8")


def _root(config: MkDocsConfig) -> Path:
    return Path(config.docs_dir).parent
