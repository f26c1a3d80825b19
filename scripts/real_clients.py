"""Checks that OpenCASCADE and IfcOpenShell accept the files that part21 writes.

    python scripts/real_clients.py target/release/p21 CORPUS

Needs Cargo and `pip install cadquery-ocp-novtk ifcopenshell`.
"""

import argparse
import json
import math
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import ifcopenshell
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer

ASSEMBLY = "stepcode+stepcode/as1-oc-214.stp"
CAD_FILES = [
    ASSEMBLY,
    "stepcode+stepcode/dm1-id-214.stp",
    "stepcode+stepcode/sg1-c5-214.stp",
    "FriendsOfCADability+CADability/issue101.stp",
    "allisonfeeney+guid-data/NX_Plate_w_Hole_LBLS_Rev_0.0.stp",
    "sparkfun+SparkFun-KiCad-Libraries/BM04B-SRSS-TB.STEP",
]
# It has a second solid that is only a mesh, which OpenCASCADE reads by long names alone.
TESSELLATED = "allisonfeeney+guid-data/V56R2023_plate_w_hole_rev_0.0.stp"
IFC_FILE = "ThatOpen+engine_web-ifc/ISSUE_021_Mini Project.ifc"
NEW_NAME = "Größe 'Ж' 壁 \\ 🔧"

# What was checked, and whether it held.
Verdict = tuple[str, bool]


@dataclass(frozen=True)
class Setup:
    p21: Path
    corpus: Path
    short_names: Path
    scratch: Path

    def run(self, *args: str | Path) -> bytes:
        done = subprocess.run([self.p21, *args], check=False, capture_output=True)
        if done.returncode != 0:
            sys.exit(done.stderr.decode())
        return done.stdout


def solid_volumes(path: Path) -> list[float]:
    """The volume of each placed solid that OpenCASCADE finds."""
    reader = STEPControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
        return []
    reader.TransferRoots()
    volumes = []
    solids = TopExp_Explorer(reader.OneShape(), TopAbs_ShapeEnum.TopAbs_SOLID)
    while solids.More():
        properties = GProp_GProps()
        BRepGProp.VolumeProperties_s(solids.Current(), properties)
        volumes.append(properties.Mass())
        solids.Next()
    return volumes


def is_close(a: float, b: float) -> bool:
    return math.isclose(a, b, rel_tol=1e-9)


def conversions(setup: Setup) -> Iterator[Verdict]:
    versions: dict[str, list[str | Path]] = {
        # The header of the NX file has surplus text, which only `--recover` drops.
        "normalized": ["--normalize", "--recover"],
        "renumbered": ["--renumber", "--recover"],
        "built-in short names": ["--names", "short"],
        "all short names": ["--names", "short", "--short-names", setup.short_names],
    }
    for name in CAD_FILES:
        source, copy = setup.corpus / name, setup.scratch / "copy.stp"
        original = solid_volumes(source)
        for version, flags in versions.items():
            setup.run("convert", source, "-o", copy, *flags)
            found = solid_volumes(copy)
            yield (
                (
                    f"{source.name}, {version}: {len(found)} of {len(original)} solids, "
                    f"volume {sum(found):.6f} of {sum(original):.6f}"
                ),
                len(found) == len(original) > 0 and is_close(sum(found), sum(original)),
            )


def shortened_mesh(setup: Setup) -> Iterator[Verdict]:
    source, copy = setup.corpus / TESSELLATED, setup.scratch / "copy.stp"
    setup.run("convert", source, "-o", copy, "--names", "short")
    original, found = solid_volumes(source), solid_volumes(copy)
    yield (
        f"{source.name}, built-in short names: {len(found)} of {len(original)} solids",
        len(original) > 1 and found == original,
    )


def extracted_parts(setup: Setup) -> Iterator[Verdict]:
    """Each part is one solid, whose volume the assembly has as often as the bill says."""
    source, part = setup.corpus / ASSEMBLY, setup.scratch / "part.stp"
    assembly = solid_volumes(source)
    bill = json.loads(setup.run("tree", source, "--bom", "--json"))
    parts = [product for product in bill if not product["assembly"]]
    total = sum(product["quantity"] for product in parts)
    yield f"the bill has {total} parts for {len(assembly)} solids", total == len(assembly) > 0
    for product in parts:
        setup.run("extract", source, "--id", str(product["instance"]), "-o", part)
        found = solid_volumes(part)
        placed = sum(is_close(volume, sum(found)) for volume in assembly)
        yield (
            (
                f"extracted {product['name']}: {len(found)} solid of volume {sum(found):.6f}, "
                f"which the assembly has {placed} times"
            ),
            len(found) == 1 and placed == product["quantity"],
        )


def renamed_ifc(setup: Setup) -> Iterator[Verdict]:
    source, edited = setup.corpus / IFC_FILE, setup.scratch / "edited.ifc"
    before = ifcopenshell.open(source)
    project = before.by_type("IfcProject")[0].id()
    name_parameter = 2
    example = ["cargo", "run", "--quiet", "--example", "rename", "--"]
    subprocess.run(
        [*example, str(source), str(edited), str(project), str(name_parameter), NEW_NAME],
        check=True,
        cwd=Path(__file__).resolve().parent.parent,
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


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("p21", type=Path, help="the built command")
    parser.add_argument("corpus", type=Path, help="the folder of real files")
    parser.add_argument(
        "--short-names",
        type=Path,
        help="a full table [default: CORPUS/../schemas/short-names/long-short.csv]",
    )
    args = parser.parse_args()
    corpus = args.corpus.resolve()
    table = args.short_names or corpus.parent / "schemas/short-names/long-short.csv"
    failures = 0
    with tempfile.TemporaryDirectory() as scratch:
        setup = Setup(args.p21.resolve(), corpus, table, Path(scratch))
        for check in (conversions, shortened_mesh, extracted_parts, renamed_ifc, packed_ifc):
            for what, holds in check(setup):
                print("ok  " if holds else "FAIL", what, flush=True)
                failures += not holds
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
