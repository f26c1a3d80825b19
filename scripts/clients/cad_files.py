"""OpenCASCADE finds the same solids in converted and extracted files."""

import json
import math
from collections.abc import Iterator
from pathlib import Path

from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopExp import TopExp_Explorer

from .setup import Setup, Verdict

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
    bill = setup.json("tree", source, "--bom")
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


def extracted_solids(setup: Setup) -> Iterator[Verdict]:
    """A solid that is taken on its own is the only one in its file."""
    copy = setup.scratch / "solid.stp"
    for source in setup.files(".stp", ".step"):
        kinds = ("MANIFOLD_SOLID_BREP", "BREP_WITH_VOIDS", "FACETED_BREP")
        lines = b"".join(setup.run("json", source, "--type", kind) for kind in kinds).splitlines()
        if len(lines) < 2:
            continue
        solid = json.loads(lines[len(lines) // 2])["id"]
        setup.run("extract", source, "--id", str(solid), "-o", copy, "--recover")
        found = solid_volumes(copy)
        is_original = any(
            math.isclose(it, sum(found), rel_tol=1e-6) for it in solid_volumes(source)
        )
        yield (
            f"{source.name}: #{solid} of {len(lines)} solids opens as {len(found)}",
            len(found) == 1 and is_original,
        )
