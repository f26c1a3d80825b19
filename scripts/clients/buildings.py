"""IfcOpenShell sees the same model as we do, and the same elements in our extracts."""

from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.element as elements
import ifcopenshell.util.placement
import ifcopenshell.util.shape
import ifcopenshell.util.unit
import ifcopenshell.validate

from .setup import Setup, Verdict


def models(setup: Setup) -> Iterator[tuple[Path, Any]]:
    """Each model of the corpus that IfcOpenShell opens and that has a project with elements."""
    for source in setup.files(".ifc", ".ifczip"):
        try:
            model = ifcopenshell.open(source)
        except ifcopenshell.Error:
            continue
        if model.by_type("IfcProject") and model.by_type("IfcElement"):
            yield source, model


def material_names(element: Any) -> list[str]:
    return [material.Name for material in elements.get_materials(element) if material]


def spatial_structure(setup: Setup) -> Iterator[Verdict]:
    """The unit, the counts, and each element's parent, materials and placement."""
    for source, model in models(setup):
        metres = ifcopenshell.util.unit.calculate_unit_scale(model)
        physical = [it for it in model.by_type("IfcElement") if not it.is_a("IfcFeatureElement")]
        physical += model.by_type("IfcProxy") if model.schema != "IFC4X3" else []
        faults = []
        units = setup.json("stats", source)["length_units"]
        if abs((units or [1.0])[0] / metres - 1) > 1e-9:
            faults.append(f"the unit is {units}, not {metres}")
        bill = {row["name"]: row["quantity"] for row in setup.json("tree", source, "--bom")}
        if bill != Counter(element.is_a().upper() for element in physical):
            faults.append("the bill differs")

        tree = setup.json("tree", source)
        products = {product["instance"]: product for product in tree["products"]}
        parents = {
            component["definition"]: definition["instance"]
            for definition in tree["definitions"]
            for component in definition["components"]
        }
        for element in physical:
            parent = (
                elements.get_aggregate(element)
                or elements.get_nest(element)
                or elements.get_container(element, should_get_direct=True)
            )
            if parent and parents.get(element.id()) != parent.id():
                faults.append(f"#{element.id()} has another parent")
            if set(products[element.id()]["materials"]) != set(material_names(element)):
                faults.append(f"#{element.id()} has other materials")

        placed = 0
        for occurrence in setup.json("tree", source, "--occurrences", may_fail=True):
            placement = getattr(model.by_id(occurrence["instance"]), "ObjectPlacement", None)
            if placement and placement.is_a("IfcLocalPlacement") and occurrence["placement"]:
                matrix = ifcopenshell.util.placement.get_local_placement(placement)[:3]
                matrix[:, 3] *= metres * 1000
                placed += 1
                if abs(matrix.flatten() - occurrence["placement"]).max() > 1e-5:
                    faults.append(f"#{occurrence['instance']} is placed elsewhere")
        details = f"; {len(faults)} faults: {'; '.join(faults[:3])}" if faults else ""
        yield f"{source.name}: {len(physical)} elements, {placed} placements{details}", not faults


def geometry_of(element: Any) -> tuple[Any, ...] | None:
    """The bounding box in the world and the volume, in metres, and the colours."""
    settings = ifcopenshell.geom.settings()
    settings.set("use-world-coords", True)
    try:
        shape = ifcopenshell.geom.create_shape(settings, element)
    except RuntimeError:
        return None
    vertices = ifcopenshell.util.shape.get_vertices(shape.geometry)
    box = [round(float(it), 6) for corner in (vertices.min(0), vertices.max(0)) for it in corner]
    colours = sorted(str(style.diffuse.components) for style in shape.geometry.materials)
    return box, round(ifcopenshell.util.shape.get_volume(shape.geometry), 6), colours


def facts_of(element: Any) -> dict[str, Any]:
    def global_id(other: Any) -> str | None:
        return str(other.GlobalId) if other else None

    openings = [it.RelatedOpeningElement for it in getattr(element, "HasOpenings", [])]
    return {
        "geometry": geometry_of(element) if element.Representation else None,
        "properties": str(elements.get_psets(element)),
        "materials": material_names(element),
        "container": global_id(elements.get_container(element)),
        "type": global_id(elements.get_type(element)),
        "layers": [layer.Name for layer in elements.get_layers(element.file, element)],
        "fillings": sorted(
            it.RelatedBuildingElement.GlobalId for o in openings for it in o.HasFillings
        ),
        "parts": sorted(part.GlobalId for part in elements.get_parts(element)),
    }


def validation_errors(model: Any, with_rules: bool) -> set[tuple[int, str]]:
    """Each error as the id of its instance and the attribute or rule."""
    logger = ifcopenshell.validate.json_logger()
    ifcopenshell.validate.validate(model, logger, express_rules=with_rules)
    errors = set()
    for statement in logger.statements:
        instance = statement.get("instance")
        number = instance.id() if hasattr(instance, "id") else 0
        errors.add((number, str(statement.get("attribute"))))
    return errors


def samples(model: Any) -> Iterator[Any]:
    """The wall with the most openings, the last wall, a door, a part and a storey."""
    walls = model.by_type("IfcWall") or model.by_type("IfcElement")
    chosen = [max(walls, key=lambda wall: len(wall.HasOpenings)), walls[-1]]
    chosen += model.by_type("IfcDoor")[:1]
    chosen += [it for it in model.by_type("IfcElement") if elements.get_aggregate(it)][:1]
    chosen += sorted(model.by_type("IfcBuildingStorey"), key=lambda it: len(it.ContainsElements))[
        -1:
    ]
    yield from {element.id(): element for element in chosen}.values()


def extracted_elements(setup: Setup) -> Iterator[Verdict]:
    """An extracted element is as it was, and its file has no new validation error."""
    copy = setup.scratch / "element.ifc"
    for source, model in models(setup):
        known = None
        for element in samples(model):
            flags = ["--id", str(element.id()), "-o", str(copy), "--recover"]
            setup.run("extract", source, *flags)
            extract = ifcopenshell.open(copy)
            compared = [element]
            if element.is_a("IfcBuildingStorey"):
                compared += sorted(elements.get_decomposition(element), key=lambda it: it.id())[
                    ::10
                ]
            faults = []
            for original in compared:
                before, after = facts_of(original), facts_of(extract.by_id(original.id()))
                faults += [
                    f"{key} of #{original.id()}" for key in before if before[key] != after[key]
                ]
            # The rules take seconds for each megabyte, so a whole model is checked only if need be.
            errors = validation_errors(extract, with_rules=copy.stat().st_size < 300_000)
            if errors and known is None:
                known = validation_errors(model, with_rules=True)
            faults += [f"new error {error}" for error in sorted(errors - (known or set()))]
            details = f"; {len(faults)} faults: {'; '.join(faults[:3])}" if faults else ""
            size = f"{len(list(extract))} of {len(list(model))} instances"
            yield (
                f"{source.name}: {element.is_a()} #{element.id()} takes {size}{details}",
                not faults,
            )
