"""The manual's links lead somewhere, and it names everything that is public."""

import inspect
import re
import tomllib

import pytest

from support import manual, surface
from support.manual import PAGES, ROOT

REFERENCE = "docs/reference.md"


@pytest.fixture(scope="module")
def public():
    return surface.present()


@pytest.mark.parametrize("page", [*PAGES, "CHANGELOG.md"])
def test_links_and_anchors_exist(page):
    broken = []
    for link in manual.links(manual.prose(page)):
        path, _, anchor = link.partition("#")
        target = (ROOT / page).parent / path if path else ROOT / page
        if "://" not in link and not (target.exists() and (not anchor or anchor in manual.anchors(target))):
            broken.append(link)
    assert not broken


def test_the_readme_lists_every_page():
    assert set(PAGES[1:]) <= set(manual.links(manual.prose("README.md").partition("## Manual")[2]))


def test_the_extras_and_make_targets_are_the_real_ones():
    text = "\n".join(map(manual.text_of, PAGES))
    extras = set(tomllib.loads(manual.text_of("pyproject.toml"))["project"]["optional-dependencies"])
    assert {extra for group in re.findall(r"\.\[([\w,]+)\]", text) for extra in group.split(",")} <= extras
    assert extras <= manual.code_words(REFERENCE)
    targets = re.findall(r"^(\w+):", manual.text_of("Makefile"), re.MULTILINE)
    code = "\n".join(block.code for page in PAGES for block in manual.blocks(page))
    assert {*re.findall(r"`make (\w+)", text), *re.findall(r"^make (\w+)", code, re.MULTILINE)} <= set(targets)


def test_each_python_name_is_in_the_index_and_its_parts_are_where_that_leads(public):
    index = manual.prose(REFERENCE).partition("## Python names")[2].partition("\n## ")[0].splitlines()
    words = {page: manual.code_words(page) for page in PAGES}
    missing = []
    for export, value in surface.exports().items():
        module, _, name = export.replace("scfsolver", "scf").rpartition(".")
        rows = [row for row in index if row.startswith(f"| `{module}` ") and f"`{name}`" in row]
        if not rows:
            missing.append(f"{export} is not in the index of {REFERENCE}")
            continue
        pages = {f"docs/{link.partition('#')[0] or 'reference.md'}" for row in rows for link in manual.links(row)}
        known = set().union(*(words[page] for page in pages))
        for part in () if inspect.ismodule(value) else public:
            if part.startswith((f"{export}.", f"{export}(")) and not part.endswith(("__", "*)")):
                word = re.findall(r"\w+", part)[-1]
                if word not in known and not (word.isupper() and word.lower() in known):  # an enum goes by its value
                    missing.append(f"{part} is not in {' or '.join(sorted(pages))}")
    assert not missing, "\n".join(missing)


def test_the_synopsis_has_exactly_the_commands_and_their_flags(public):
    (synopsis,) = (block.code for block in manual.blocks(REFERENCE) if block.language == "text")
    usages, _, options = synopsis.partition("OPTIONS:")
    written = set()
    for usage in usages.replace("[OPTIONS]", options).split("scfsolver")[1:]:
        command = "$ scfsolver" + re.match(r"( [a-z]+)?", usage)[0]
        written |= {command, *(f"{command} {flag}" for flag in re.findall(r"--[\w-]+", usage))}
    assert written == {name for name in public if name.startswith("$") and not name.endswith(">")}


def test_each_flag_is_explained(public):
    explained = set(re.findall(r"--[\w-]+", "\n".join(map(manual.prose, PAGES))))
    assert {name.split()[-1] for name in public if " --" in name} - explained == set()


def test_each_route_and_field_of_the_service_is_described(public):
    page = "docs/service.md"
    written = set(re.findall(r"`((?:GET|POST|PUT|PATCH|DELETE) [^`?]+)", manual.prose(page)))
    routes = {name for name, traits in public.items() if any(trait.startswith("answers") for trait in traits)}
    assert written == routes
    parts = [name for name in public if name.startswith(("JSON ", *routes)) and re.search("[.(]", name)]
    known = manual.code_words(page)
    results = "JSON Result."  # the command line's, which formats.md has
    assert [part for part in parts if re.findall(r"\w+", part)[-1] not in known and results not in part] == []
