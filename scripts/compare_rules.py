"""Compares part21's verdicts on EXPRESS rules with IfcOpenShell's, on mutated IFC files.

    python scripts/compare_rules.py target/release/p21 ifc4_add2_tc1.exp FILE...

Each mutant has changed values, and new instances of entities that real files seldom hold. Values
keep to their types, so that it is the WHERE rules and global rules that are compared. Uniqueness
and the bounds of inverse attributes are neither kept nor compared. Exits with 1 if the verdicts
differ in a way that the script does not explain.

Needs `pip install ifcopenshell pytest`.
"""

import argparse
import json
import random
import subprocess
import sys
import tempfile
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import ifcopenshell
import ifcopenshell.guid
import ifcopenshell.validate
from ifcopenshell import ifcopenshell_wrapper as express

# A rule's name, and the instance's id, which a global rule lacks.
Finding = tuple[str, int | None]

# These lie on and around the bounds that the rules test.
REALS = (0.0, 0.0, -1.0, -0.25, 0.25, 0.5, 1.0, 1.0, 2.0, 3.0, 10.0, 15.0, 100.0, 400.0)
INTEGERS = (-70, -1, 0, 1, 1, 2, 2, 3, 3, 4, 8, 13, 32, 61, 1000)
LABELS = (
    *("", "a", "b", "Axis", "Body", "Model", "Plan", "normal", "italic", "center", "top-left"),
    *("Point", "PointCloud", "Curve", "Curve2D", "Curve3D", "Surface", "Surface2D", "Surface3D"),
    *("FillArea", "Text", "AdvancedSurface", "Annotation2D", "GeometricSet", "GeometricCurveSet"),
    *("Tessellation", "SurfaceOrSolidModel", "SurfaceModel", "SolidModel", "SweptSolid", "CSG"),
    *("AdvancedSweptSolid", "Clipping", "Brep", "AdvancedBrep", "BoundingBox", "SectionedSpine"),
    *("LightSource", "MappedRepresentation", "Vertex", "Edge", "Path", "Face", "Shell", "PNG"),
)
# IfcOpenShell fails when asked to make a value of these types.
UNWRITABLE = ("IfcNullStyle", "IfcPropertySetDefinitionSet")


class Mutator:
    """Changes a model at random, within the types of its schema."""

    def __init__(self, model: Any, seed: str) -> None:
        self.model = model
        self.random = random.Random(seed)
        self.last: Any = None
        self.schema = express.schema_by_name(model.schema_identifier)
        # Each instance is listed under its entity and all supertypes, and then by its own entity.
        self.pool: dict[str, dict[str, list[Any]]] = defaultdict(lambda: defaultdict(list))
        for instance in sorted(model, key=lambda it: it.id()):
            self.register(instance)

    def register(self, instance: Any) -> None:
        entity = instance.declaration
        while entity:
            self.pool[entity.name()][instance.is_a()].append(instance)
            entity = entity.supertype()

    def pick(self, name: str) -> Any:
        """Picks an entity first, since points and faces would crowd out all else."""
        # The rules against self-reference need one instance in two attributes.
        if not (self.last is not None and self.last.is_a(name) and self.random.random() < 0.2):
            self.last = self.random.choice(self.random.choice(list(self.pool[name].values())))
        return self.last

    def concrete(self, entity: Any) -> Iterator[Any]:
        if not entity.is_abstract():
            yield entity
        for subtype in entity.subtypes():
            yield from self.concrete(subtype)

    def create(self, entity: Any, depth: int = 0) -> Any:
        given = 0 if depth > 3 else self.random.choice((0.2, 0.5, 0.9))
        values = {
            index: self.value(attribute.type_of_attribute(), depth + 1)
            for index, attribute in stored(entity)
            if not attribute.optional() or self.random.random() < given
        }
        instance = self.model.create_entity(entity.name())
        for index, value in values.items():
            instance[index] = value
        self.register(instance)
        return instance

    def value(self, kind: Any, depth: int = 0) -> Any:
        choice = self.random.choice
        if isinstance(kind, express.type_declaration) and kind.name() == "IfcGloballyUniqueId":
            return ifcopenshell.guid.compress(f"{self.random.getrandbits(128):032x}")
        if isinstance(kind, express.named_type | express.type_declaration):
            return self.value(kind.declared_type(), depth)
        if isinstance(kind, express.enumeration_type):
            items = kind.enumeration_items()
            if "USERDEFINED" in items and self.random.random() < 0.4:
                return "USERDEFINED"
            return choice(items)
        if isinstance(kind, express.select_type):
            member = choice([it for it in kind.select_list() if it.name() not in UNWRITABLE])
            value = self.value(member, depth)
            if isinstance(member, express.entity | express.select_type):
                return value
            return self.model.create_entity(member.name(), value)
        if isinstance(kind, express.aggregation_type):
            members: list[Any] = []
            size = self.random.randint(*sizes(kind))
            while len(members) < size:
                members.append(self.member(kind, members, depth))
            return tuple(members)
        if isinstance(kind, express.entity):
            if self.pool[kind.name()] and (depth > 2 or self.random.random() < 0.85):
                return self.pick(kind.name())
            return self.create(choice(list(self.concrete(kind))), depth)
        simple: dict[str, tuple[Any, ...]] = {
            "real": REALS,
            "number": REALS,
            "integer": INTEGERS,
            # The rules on unique names need labels that come twice.
            "string": choice((LABELS, LABELS, ("a", "b"))),
            "boolean": (True, False),
            "logical": (True, False, "UNKNOWN"),
            "binary": ("1010", "10100101"),
        }
        return choice(simple[kind.declared_type()])

    def member(self, kind: Any, others: list[Any], depth: int = 0) -> Any:
        """Makes a member of an aggregate. No instance comes twice, which a set would forbid."""
        value = self.value(kind.type_of_element(), depth)
        if is_instance(value) and value in others:
            return self.create(value.declaration, depth)
        return value

    def changed(self, kind: Any, old: Any) -> Any:
        base = kind
        while isinstance(base, express.named_type | express.type_declaration):
            base = base.declared_type()
        if isinstance(old, float) and self.random.random() < 0.5:
            return old * self.random.choice((-1.0, 0.5, 1000.0))
        if not (isinstance(base, express.aggregation_type) and old):
            return self.value(kind)
        members = list(old)
        at = self.random.randrange(len(members))
        action = self.random.choice(("drop", "add", "change", "reverse"))
        if action == "drop" and len(members) > sizes(base)[0]:
            del members[at]
        elif action == "add" and (base.bound2() < 0 or len(members) < sizes(base)[1]):
            members.insert(at, self.member(base, members))
        elif action == "reverse" and len(members) > 1:
            members.reverse()
        elif isinstance(members[at], tuple):
            members[at] = self.changed(base.type_of_element(), members[at])
        else:
            members[at] = self.member(base, members)
        return tuple(members)

    def mutate(self, instance: Any) -> bool:
        """Changes one attribute, and returns whether that has worked."""
        attributes = [it for it in stored(instance.declaration) if it[1].name() != "GlobalId"]
        if not attributes:
            return False
        index, attribute = self.random.choice(attributes)
        old = instance[index]
        if old is not None and attribute.optional() and self.random.random() < 0.5:
            new = None
        else:
            new = self.changed(attribute.type_of_attribute(), old)
        # The schema's functions would never return from a cycle of references.
        targets = [it for it in (new if isinstance(new, tuple) else (new,)) if is_instance(it)]
        if new == old or any(instance in self.model.traverse(it) for it in targets):
            return False
        instance[index] = new
        return True

    def run(self, changes: int, additions: int) -> int:
        """Makes the mutant, and returns how many of the file's own instances have changed."""
        own: dict[str, list[Any]] = defaultdict(list)
        for instance in sorted(self.model, key=lambda it: it.id()):
            own[instance.is_a()].append(instance)
        entities = [it for it in self.schema.entities() if not it.is_abstract()]
        for _ in range(additions):
            self.create(self.random.choice(entities))
        # Each kind of element has a rule on its type, which chance would seldom reach.
        for instances in list(self.pool["IfcObject"].values()):
            if not instances[-1].IsTypedBy:
                relation = self.create(self.schema.declaration_by_name("IfcRelDefinesByType"))
                relation.RelatedObjects = instances[-1:]
        mutated = set()
        for _ in range(min(changes, sum(map(len, own.values())))):
            instance = self.random.choice(self.random.choice(list(own.values())))
            if self.mutate(instance):
                mutated.add(instance.id())
        return len(mutated)


def stored(entity: Any) -> list[tuple[int, Any]]:
    """Returns the attributes that are not derived, with their positions."""
    derived = entity.derived()
    return [it for it in enumerate(entity.all_attributes()) if not derived[it[0]]]


def sizes(aggregate: Any) -> tuple[int, int]:
    """Returns the least and the greatest size that a new aggregate is given."""
    low, high = aggregate.bound1(), aggregate.bound2()
    if aggregate.type_of_aggregation_string() == "array":
        return high - low + 1, high - low + 1
    return max(low, 1), high if high > 0 else max(low, 1) + 2


def is_instance(value: Any) -> bool:
    return isinstance(value, ifcopenshell.entity_instance) and value.is_entity()


class Verdicts(ifcopenshell.validate.json_logger):  # type: ignore[misc]
    """Takes IfcOpenShell's log, and tells false rules from those whose Python code has failed."""

    def __init__(self) -> None:
        super().__init__()
        self.false: dict[Finding, str] = {}
        self.crashed: dict[Finding, str] = {}

    def error(self, message: str, *_: object) -> None:
        scope = self.state.get("type", "")
        if not scope.endswith("_rule"):
            return
        instance = None if scope == "global_rule" else self.state["instance"].id()
        # IfcOpenShell logs from its handler, so the exception is still at hand.
        cause = sys.exc_info()[1]
        if isinstance(cause, AssertionError):
            self.false[self.state["attribute"], instance] = message
        else:
            self.crashed[self.state["attribute"], instance] = repr(cause)


def our_verdicts(p21: Path, schema: Path, file: Path) -> tuple[dict[Finding, str], list[str]]:
    """Returns the rules that part21 finds false, and its messages on those it gave up on."""
    options = ["--rules", "--json", "--max-repeats", "1000000"]
    done = subprocess.run(
        [p21, "check", "--schema", schema, *options, file], capture_output=True, check=False
    )
    if done.returncode not in (0, 1):
        sys.exit(f"p21 failed on {file} with {done.returncode}: {done.stderr.decode()}")
    false: dict[Finding, str] = {}
    given_up = []
    for line in map(json.loads, done.stdout.splitlines()):
        if line["code"] == "rule-violated":
            # IfcOpenShell names a global rule without its label.
            rule = line["rule"] if line["instance"] is not None else line["rule"].split(".")[0]
            false[rule, line["instance"]] = line["message"]
        elif line["code"] == "rule-not-evaluated":
            given_up.append(f"#{line['instance']}: {line['message']}")
    return false, given_up


def breaks_spline(degree: int, points: int, counts: Sequence[int], knots: Sequence[float]) -> bool:
    """Follows IfcConstraintsParamBSpline for too few multiplicities, whose sum is then `?`."""
    limits = [degree + 1, *[degree] * (len(knots) - 2), degree + 1]
    return (
        not 1 <= degree < points
        or any(not 1 <= count <= limit for count, limit in zip(counts, limits, strict=False))
        or any(later <= earlier for earlier, later in pairwise(knots))
    )


def breaks_weights(surface: Any) -> bool:
    points, weights = surface.ControlPointsList, surface.WeightsData
    fits = len(weights) == len(points) and all(len(row) == len(points[0]) for row in weights)
    return fits and min(map(min, weights)) <= 0


def basis_surfaces(curve: Any) -> set[int]:
    if curve.is_a("IfcPcurve"):
        return {curve.BasisSurface.id()}
    if curve.is_a("IfcSurfaceCurve"):
        return {it.BasisSurface.id() for it in curve.AssociatedGeometry}
    if curve.is_a("IfcCompositeCurveOnSurface"):
        # The function of IFC4 takes the first segment in every round of its loop.
        segments = curve.Segments[:1] if curve.file.schema == "IFC4" else curve.Segments
        return set.intersection(*(basis_surfaces(it.ParentCurve) for it in segments))
    return set()


def has_3d_north(context: Any) -> bool:
    while context.is_a("IfcGeometricRepresentationSubContext"):
        context = context.ParentContext
    return context.TrueNorth is not None and len(context.TrueNorth.DirectionRatios) != 2


def has_zero_axis(placement: Any) -> bool:
    ratios = [placement.Axis.DirectionRatios, placement.RefDirection.DirectionRatios]
    return all(len(it) == 3 for it in ratios) and not all(map(any, ratios))


def ends(edge: Any) -> tuple[int, int]:
    if edge.is_a("IfcOrientedEdge"):
        start, end = ends(edge.EdgeElement)
        return (start, end) if edge.Orientation else (end, start)
    return edge.EdgeStart.id(), edge.EdgeEnd.id()


def has_gap(edges: Sequence[Any]) -> bool:
    return any(ends(one)[1] != ends(other)[0] for one, other in pairwise(edges))


def colours(style: Any) -> int:
    kinds = ("IfcColourSpecification", "IfcPreDefinedColour")
    return sum(it.is_a(kind) for it in style.FillStyles for kind in kinds)


def breaks_hatching(style: Any) -> bool:
    external = any(it.is_a("IfcExternallyDefinedHatchStyle") for it in style.FillStyles)
    return colours(style) > (0 if external else 1)


def any_unnamed(members: Iterable[Any]) -> bool:
    return any(it.Name is None for it in members)


def property_sets(instance: Any) -> list[Any]:
    if instance.is_a("IfcTypeObject"):
        return [it for it in instance.HasPropertySets if it.is_a("IfcPropertySet")]
    definitions = [it.RelatingPropertyDefinition for it in instance.IsDefinedBy]
    return [it for it in definitions if it.is_a("IfcPropertySet")]


# These are the ways in which IfcOpenShell 0.9.0 differs. A difference is excused only if the test
# of its rule holds, which is given the instance and whether part21 finds the rule false.
EXCUSES: dict[str, dict[str, Callable[[Any, bool], bool]]] = {
    # A comparison with `?` is UNKNOWN, and an index beyond the end gives `?`.
    "it takes a comparison with `?` for FALSE": {
        "IfcRevolvedAreaSolid.AxisStartInXY": lambda it, false: (
            not false and it.Axis.Location.Dim < 3
        ),
        "IfcRevolvedAreaSolid.AxisDirectionInXY": lambda it, false: (
            not false and it.Axis.Axis is not None and it.Axis.Axis.Dim == 2
        ),
        "IfcSeamCurve.SameSurface": lambda it, false: not false and len(it.AssociatedGeometry) == 1,
    },
    # Two instances with equal attributes are still two instances.
    "it compares values where `:=:` compares instances": {
        "IfcEdgeLoop.IsClosed": lambda it, false: (
            false and has_gap([it.EdgeList[-1], it.EdgeList[0]])
        ),
        "IfcEdgeLoop.IsContinuous": lambda it, false: false and has_gap(it.EdgeList),
        "IfcPath.IsContinuous": lambda it, false: false and has_gap(it.EdgeList),
        "IfcPropertyDependencyRelationship.NoSelfReference": lambda it, false: (
            not false and it.DependingProperty.id() != it.DependantProperty.id()
        ),
    },
    # These rules look for IfcColour, which is a select, so they would otherwise count nothing.
    "its TYPEOF leaves out selects": {
        "IfcFillAreaStyle.MaxOneColour": lambda it, false: false and colours(it) > 1,
        "IfcFillAreaStyle.ConsistentHatchStyleDef": lambda it, false: false and breaks_hatching(it),
    },
    # A set has no order, so both verdicts are right.
    "it takes another member of a set for the first": dict.fromkeys(
        (
            "IfcDoorLiningProperties.WR35",
            "IfcDoorPanelProperties.ApplicableToType",
            "IfcWindowLiningProperties.WR34",
            "IfcWindowPanelProperties.ApplicableToType",
        ),
        lambda it, _: len({owner.is_a() for owner in it.DefinesType}) > 1,
    ),
}

# IfcOpenShell reports an exception in its Python code as a violation, but it is no verdict. These
# tests give the verdict in its stead.
EXCEPTIONS: dict[str, dict[str, Callable[[Any, bool], bool]]] = {
    # The union of a set and `?` is `?`, so the rule is UNKNOWN.
    "it raises an exception on adding `?` to a set": {
        **dict.fromkeys(
            ("IfcObject.UniquePropertySetNames", "IfcTypeObject.UniquePropertySetNames"),
            lambda it, false: not false and any_unnamed(property_sets(it)),
        ),
        **dict.fromkeys(
            (
                "IfcComplexPropertyTemplate.UniquePropertyNames",
                "IfcPropertySetTemplate.UniquePropertyNames",
            ),
            lambda it, false: not false and any_unnamed(it.HasPropertyTemplates),
        ),
    },
    # No label matches `?`, and OTHERWISE returns `?`.
    "it raises an exception on a CASE of `?`": dict.fromkeys(
        ("IfcShapeRepresentation.CorrectItemsForType", "IfcTopologyRepresentation.WR23"),
        lambda it, false: not false and it.RepresentationType is None,
    ),
    # An IF that is UNKNOWN takes its ELSE branch, so the function goes on and may return FALSE.
    "it raises an exception on computing with `?`": {
        "IfcBSplineCurveWithKnots.ConsistentBSpline": lambda it, false: (
            false
            == breaks_spline(it.Degree, len(it.ControlPointsList), it.KnotMultiplicities, it.Knots)
        ),
        "IfcBSplineSurfaceWithKnots.UDirectionConstraints": lambda it, false: (
            false == breaks_spline(it.UDegree, it.UUpper + 1, it.UMultiplicities, it.UKnots)
        ),
        "IfcBSplineSurfaceWithKnots.VDirectionConstraints": lambda it, false: (
            false == breaks_spline(it.VDegree, it.VUpper + 1, it.VMultiplicities, it.VKnots)
        ),
        "IfcAxis2Placement3D.AxisToRefDirPosition": lambda it, false: false == has_zero_axis(it),
        "IfcGeometricRepresentationContext.North2D": lambda it, false: false == has_3d_north(it),
    },
    # Its Python for IfcGetBasisSurface and IfcMakeArrayOfArray fails on valid data too.
    "it raises an exception on operators of aggregates": {
        "IfcCompositeCurveOnSurface.SameSurface": lambda it, false: (
            false != bool(basis_surfaces(it))
        ),
        "IfcRationalBSplineSurfaceWithKnots.WeightValuesGreaterZero": lambda it, false: (
            false == breaks_weights(it)
        ),
    },
}


def excuse(rule: str, instance: Any, false: bool, crashed: bool) -> str | None:
    for reason, tests in (EXCEPTIONS if crashed else EXCUSES).items():
        if rule in tests and tests[rule](instance, false):
            return reason
    return None


@dataclass
class Tally:
    mutated: int = 0
    added: int = 0
    agreed: Counter[str] = field(default_factory=Counter)
    explained: Counter[str] = field(default_factory=Counter)
    unexplained: int = 0


def compare(p21: Path, schema: Path, file: Path, tally: Tally) -> None:
    ours, given_up = our_verdicts(p21, schema, file)
    model = ifcopenshell.open(str(file))
    theirs = Verdicts()
    ifcopenshell.validate.validate(model, theirs, express_rules=True)
    for message in given_up:
        print(f"FAIL {file.name} {message}")
        tally.unexplained += 1
    for finding in sorted({*ours, *theirs.false, *theirs.crashed}, key=str):
        rule, number = finding
        if finding in ours and finding in theirs.false:
            tally.agreed[rule] += 1
            continue
        instance = None if number is None else model.by_id(number)
        crashed = finding in theirs.crashed
        their_verdict = "no verdict" if crashed else verdict(finding in theirs.false)
        where = f"{file.name} {rule}" + ("" if number is None else f" #{number}")
        what = f"{where}: part21 has {verdict(finding in ours)}, IfcOpenShell {their_verdict}"
        if reason := excuse(rule, instance, finding in ours, crashed):
            print(f"ok   {what}, since {reason}")
            tally.explained[reason] += 1
        else:
            print(f"FAIL {what}")
            for messages in (ours, theirs.false, theirs.crashed):
                if finding in messages:
                    print(textwrap.indent(messages[finding], "     "))
            tally.unexplained += 1


def verdict(false: bool) -> str:
    return "a violation" if false else "no violation"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("p21", type=Path, help="the built command")
    parser.add_argument("schema", type=Path, help="the EXPRESS schema of the files")
    parser.add_argument("files", type=Path, nargs="+", help="IFC files")
    parser.add_argument("--seed", type=int, default=1, help="[default: 1]")
    parser.add_argument("--mutants", type=int, default=1, help="for each file [default: 1]")
    parser.add_argument("--changes", type=int, default=600, help="in each mutant [default: 600]")
    parser.add_argument(
        "--additions", type=int, default=1500, help="new instances in each mutant [default: 1500]"
    )
    parser.add_argument("--keep", type=Path, help="a folder in which to leave the mutants")
    args = parser.parse_args()
    tally = Tally()
    with tempfile.TemporaryDirectory() as scratch:
        folder = args.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for file in args.files:
            for number in range(args.mutants):
                try:
                    model = ifcopenshell.open(str(file))
                except ifcopenshell.Error as error:
                    sys.exit(f"IfcOpenShell cannot read {file}: {error}")
                before = len(list(model))
                mutator = Mutator(model, f"{args.seed} {file.name} {number}")
                tally.mutated += mutator.run(args.changes, args.additions)
                tally.added += len(list(model)) - before
                mutant = folder / f"{file.stem}-{number}.ifc"
                model.write(str(mutant))
                compare(args.p21.resolve(), args.schema, mutant, tally)
    print(f"{tally.mutated} instances mutated, and {tally.added} added")
    print(f"{tally.agreed.total()} violations found by both, of {len(tally.agreed)} rules")
    for reason, count in tally.explained.most_common():
        print(f"{count} differences with IfcOpenShell, since {reason}")
    print(f"{tally.unexplained} differences not explained")
    return 1 if tally.unexplained else 0


if __name__ == "__main__":
    sys.exit(main())
