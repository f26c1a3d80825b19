"""Our occurrences agree with those of OpenCASCADE's XCAF reader."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from OCP.collections import Sequence_TDF_Label
from OCP.IFSelect import IFSelect_ReturnStatus
from OCP.Quantity import Quantity_Color, Quantity_TypeOfColor
from OCP.STEPCAFControl import STEPCAFControl_Reader
from OCP.TCollection import TCollection_ExtendedString
from OCP.TDataStd import TDataStd_Name
from OCP.TDF import TDF_Label
from OCP.TDocStd import TDocStd_Document
from OCP.TopAbs import TopAbs_ShapeEnum
from OCP.TopLoc import TopLoc_Location
from OCP.TopoDS import TopoDS_Iterator
from OCP.XCAFDoc import (
    XCAFDoc_ColorTool,
    XCAFDoc_ColorType,
    XCAFDoc_DocumentTool,
    XCAFDoc_ShapeTool,
)

from .setup import Setup, Verdict

Colour = tuple[float, ...]

# XCAF gives these names to the pieces of a product that has several shapes.
PIECE_NAMES = {"", "COMPOUND", "COMPSOLID", "EDGE", "FACE", "SHELL", "SOLID", "VERTEX", "WIRE"}


@dataclass
class Copy:
    """One placed copy of a product that has a shape."""

    name: str
    usage_name: str
    placement: list[float]
    colours: set[Colour] = field(default_factory=set)
    # These count only if no face has a colour.
    curve_colours: set[Colour] = field(default_factory=set)


def name_of(label: Any) -> str:
    name = TDataStd_Name()
    found = label.FindAttribute(TDataStd_Name.GetID_s(), name)
    return str(name.Get().ToExtString()) if found else ""


def colour_of(label: Any, kind: Any) -> Colour | None:
    colour = Quantity_Color()
    for tried in (kind, XCAFDoc_ColorType.XCAFDoc_ColorGen):
        if XCAFDoc_ColorTool.GetColor_s(label, tried, colour):
            return tuple(colour.Values(Quantity_TypeOfColor.Quantity_TOC_sRGB))
    return None


def labels_in(fill: Any, label: Any) -> list[Any]:
    labels = Sequence_TDF_Label()
    fill(label, labels)
    return [labels.Value(number) for number in range(1, labels.Length() + 1)]


def seen_colours(label: Any, outer: Colour | None) -> tuple[set[Colour], set[Colour]]:
    """The colours that the faces of a shape show, and those of its curves."""
    surface, curve = XCAFDoc_ColorType.XCAFDoc_ColorSurf, XCAFDoc_ColorType.XCAFDoc_ColorCurv
    own: dict[int, list[Any]] = {}
    for part in labels_in(XCAFDoc_ShapeTool.GetSubShapes_s, label):
        own.setdefault(hash(XCAFDoc_ShapeTool.GetShape_s(part)), []).append(part)
    on_faces, on_curves = set(), set()
    pending = [(XCAFDoc_ShapeTool.GetShape_s(label), outer, colour_of(label, curve))]
    while pending:
        shape, of_faces, of_edges = pending.pop()
        for part in own.get(hash(shape), []):
            of_faces = colour_of(part, surface) or of_faces
            of_edges = colour_of(part, curve) or of_edges
        if shape.ShapeType() == TopAbs_ShapeEnum.TopAbs_FACE:
            on_faces.add(of_faces)
        elif shape.ShapeType() == TopAbs_ShapeEnum.TopAbs_EDGE:
            on_curves.add(of_edges)
        else:
            children = TopoDS_Iterator(shape)
            while children.More():
                pending.append((children.Value(), of_faces, of_edges))
                children.Next()
    return {it for it in on_faces if it}, {it for it in on_curves if it}


def has_geometry(shape: Any) -> bool:
    if shape.ShapeType() != TopAbs_ShapeEnum.TopAbs_COMPOUND:
        return True
    children = TopoDS_Iterator(shape)
    while children.More():
        if has_geometry(children.Value()):
            return True
        children.Next()
    return False


def copies_below(label: Any, usage: Any, location: Any, inherited: Colour | None) -> Iterator[Copy]:
    surface = XCAFDoc_ColorType.XCAFDoc_ColorSurf
    colour = (
        (colour_of(usage, surface) if usage else None) or colour_of(label, surface) or inherited
    )
    matrix = location.Transformation()
    placement = [matrix.Value(row, column) for row in (1, 2, 3) for column in (1, 2, 3, 4)]
    copy = Copy(name_of(label), name_of(usage) if usage else "", placement)
    has_shape = False
    if not XCAFDoc_ShapeTool.IsAssembly_s(label):
        copy.colours, copy.curve_colours = seen_colours(label, colour)
        has_shape = has_geometry(XCAFDoc_ShapeTool.GetShape_s(label))
    for component in labels_in(XCAFDoc_ShapeTool.GetComponents_s, label):
        child = TDF_Label()
        XCAFDoc_ShapeTool.GetReferredShape_s(component, child)
        inner = location.Multiplied(XCAFDoc_ShapeTool.GetLocation_s(component))
        for below in copies_below(child, component, inner, colour):
            if below.name in PIECE_NAMES and below.usage_name[:2] in ("", "=>"):
                copy.colours |= below.colours
                copy.curve_colours |= below.curve_colours
                has_shape = True
            else:
                yield below
    if has_shape:
        yield copy


def their_copies(path: Path) -> list[Copy] | None:
    document = TDocStd_Document(TCollection_ExtendedString("XCAF"))
    reader = STEPCAFControl_Reader()
    reader.SetGDTMode(False)
    reader.SetViewMode(False)
    if reader.ReadFile(str(path)) != IFSelect_ReturnStatus.IFSelect_RetDone:
        return None
    if not reader.Transfer(document):
        return None
    roots = Sequence_TDF_Label()
    XCAFDoc_DocumentTool.ShapeTool_s(document.Main()).GetFreeShapes(roots)
    labels = (roots.Value(number) for number in range(1, roots.Length() + 1))
    return [copy for root in labels for copy in copies_below(root, None, TopLoc_Location(), None)]


def is_near(ours: Any, theirs: Any, tolerance: float) -> bool:
    return all(abs(a - b) <= tolerance for a, b in zip(ours, theirs, strict=True))


def have_same_colours(ours: set[Colour], theirs: set[Colour]) -> bool:
    """XCAF keeps colours in single precision, and merges those that are nearly equal."""
    return all(
        any(is_near(colour, other, 2e-3) for other in others)
        for colours, others in ((ours, theirs), (theirs, ours))
        for colour in colours
    )


def disagreements(ours: list[Copy], theirs: list[Copy]) -> Iterator[str]:
    unmatched = list(theirs)
    for copy in ours:
        alike = [
            other
            for other in unmatched
            if other.name.strip() == copy.name.strip()
            and is_near(copy.placement, other.placement, 1e-6)
        ]
        if not alike:
            yield f"only we have {copy.name} at {copy.placement[3::4]}"
            continue
        other = max(alike, key=lambda it: it.usage_name == copy.usage_name)
        unmatched.remove(other)
        if other.usage_name.strip() != copy.usage_name.strip() and other.usage_name[:2] != "=>":
            yield f"we call a {copy.name} {copy.usage_name!r}, and XCAF {other.usage_name!r}"
        colours = other.colours or other.curve_colours
        if not have_same_colours(copy.colours, colours):
            yield f"we colour {copy.name} {sorted(copy.colours)}, and XCAF {sorted(colours)}"
    for other in unmatched:
        yield f"only XCAF has {other.name} at {other.placement[3::4]}"


def occurrences(setup: Setup) -> Iterator[Verdict]:
    """Names, counts, placements and colours, in each file that XCAF finds a shape in."""
    for source in setup.files(".stp", ".step", ".p21", ".210"):
        readable = source
        if b"legacy-encoding" in setup.run("check", source, "--json", may_fail=True):
            # OpenCASCADE reads names in Big5 or Shift JIS as Latin-1, so it gets them as escapes.
            readable = setup.scratch / "escaped.stp"
            setup.run("convert", source, "-o", readable, "--normalize", "--recover")
        theirs = their_copies(readable)
        if not theirs:
            continue
        follows = ["--follow"] if setup.succeeds("tree", source, "--follow") else []
        usages = setup.run("json", source, "--type", "NEXT_ASSEMBLY_USAGE_OCCURRENCE").splitlines()
        descriptions = {
            it["id"]: it["params"][2] for it in map(json.loads, usages) if "params" in it
        }
        ours = []
        for it in setup.json("tree", source, "--occurrences", *follows):
            # XCAF calls a usage by its description if it has one, and we by its name.
            description = descriptions.get(it["path"][-1]) if it["path"] else None
            usage_name = (description or "").strip() or it["usage_name"]
            if it["has_shape"]:
                colours = set(map(tuple, it["colours"]))
                ours.append(Copy(it["name"], usage_name, it["placement"], colours))
        found = list(disagreements(ours, theirs))
        details = f"; {len(found)} disagreements: {'; '.join(found[:3])}" if found else ""
        yield f"{source.name}: {len(ours)} occurrences of {len(theirs)}{details}", not found
