"""IfcOpenShell reads edited and packed files."""

import subprocess
import zipfile
from collections.abc import Iterator
from pathlib import Path

import ifcopenshell

from .setup import Setup, Verdict

IFC_FILE = "ThatOpen+engine_web-ifc/ISSUE_021_Mini Project.ifc"
NEW_NAME = "Größe 'Ж' 壁 \\ 🔧"


def renamed_ifc(setup: Setup) -> Iterator[Verdict]:
    source, edited = setup.corpus / IFC_FILE, setup.scratch / "edited.ifc"
    before = ifcopenshell.open(source)
    project = before.by_type("IfcProject")[0].id()
    name_parameter = 2
    example = ["cargo", "run", "--quiet", "--example", "rename", "--"]
    subprocess.run(
        [*example, str(source), str(edited), str(project), str(name_parameter), NEW_NAME],
        check=True,
        cwd=Path(__file__).resolve().parents[2],
    )
    after = ifcopenshell.open(edited)
    name = after.by_type("IfcProject")[0].Name
    yield (
        f"IfcOpenShell reads the new name {name}",
        name == NEW_NAME and len(list(after)) == len(list(before)),
    )


def packed_ifc(setup: Setup) -> Iterator[Verdict]:
    source = setup.corpus / IFC_FILE
    expected = len(list(ifcopenshell.open(source)))
    for name in ("model.ifczip", "model.ifc.zip"):
        packed = setup.scratch / name
        setup.run("convert", source, "-o", packed)
        found = len(list(ifcopenshell.open(packed)))
        yield f"IfcOpenShell finds {found} of {expected} instances in {name}", found == expected

        with zipfile.ZipFile(packed, "a") as archive:
            archive.writestr("docs/plan.pdf", b"%PDF-")
        setup.run("convert", "--normalize", packed, "-o", packed)
        found = len(list(ifcopenshell.open(packed)))
        with zipfile.ZipFile(packed) as archive:
            has_attachment = archive.read("docs/plan.pdf") == b"%PDF-"
        yield (
            f"normalized in place, {name} has {found} instances and keeps its attachment",
            found == expected and has_attachment,
        )
