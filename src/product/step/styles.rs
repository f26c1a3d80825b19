//! Reading the colours of bodies and faces, and their overrides in assemblies.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::attributes as at;
use crate::document::Instance;
use crate::document::lists::Node;
use crate::product::contents::Contents;
use crate::product::keywords::ByKeyword;
use crate::product::source::{Source, node, report_dangling, targets_in};
use crate::product::styles::{Faces, Override, Rgb, Styles, named_colour, rgb};
use crate::syntax::{FromValue, Value};

const IN_CONTEXT: &str = at::OVERRIDE_CONTEXT.entity;
const OVERRIDING: &str = "OVER_RIDING_STYLED_ITEM";

pub(in crate::product) fn styles(contents: &Contents<'_>) -> Styles {
    let source = Source::new(contents.document, None);
    let usages = contents.usages.iter().map(|usage| (usage.instance, usage.instance));
    let mut reader = StyleReader {
        source,
        classes: ByKeyword::new(source.document, Class::of_keyword),
        usages: contents.usage_aliases.iter().copied().chain(usages).collect(),
        styles: Styles::default(),
        overridden: HashSet::default(),
    };
    // Where two styles name one item, the later one wins, so overriding styles are read last.
    for keyword in ["STYLED_ITEM", OVERRIDING, IN_CONTEXT] {
        let class = Class::of_keyword(keyword);
        let all = source.instances_of(&[keyword]);
        reader.styles.colours.reserve(all.len());
        for styled in all {
            // A complex instance has several of these keywords, and is read under the last.
            if reader.classes.of(styled) == class {
                reader.add(styled, class);
            }
        }
    }
    for representation in contents.shapes.representations() {
        for &body in &representation.bodies {
            // A set of curves shows no colour of surfaces that it only inherits.
            if reader.classes.of(body) == Class::Curves && reader.styles.colour_of(body).is_none() {
                reader.styles.lines.insert(node(body));
            }
            reader.find_faces(body);
        }
    }
    reader.styles
}

struct StyleReader<'a> {
    source: Source<'a>,
    classes: ByKeyword<Class>,
    /// The usage that each instance stands for in the context of a style.
    usages: HashMap<Instance<'a>, Instance<'a>>,
    styles: Styles,
    /// The items that an override names.
    overridden: HashSet<Node>,
}

impl<'a> StyleReader<'a> {
    fn add(&mut self, styled: Instance<'a>, class: Class) -> Option<()> {
        let source = self.source;
        let [assignments, item] = source.values(styled, at::STYLES);
        let item = Instance::from_value(item, source.document).ok()?;
        let item_class = self.classes.of(item);
        let mut context = SmallVec::new();
        if class == Class::InContext {
            for member in source.targets(styled, at::OVERRIDE_CONTEXT) {
                self.add_usages(member, &mut context);
            }
            // Any other context is a drawing or a saved view, which leaves the product as it is.
            if context.is_empty() {
                return None;
            }
        }
        let is_usage = item_class != Class::Face && self.add_usages(item, &mut context);
        let mut has_own = false;
        let assignments = targets_in(source.document, assignments);
        if assignments.is_empty() {
            report_dangling(styled, &mut self.styles.faults);
        }
        for assignment in assignments {
            let Some((colour, is_line)) = self.colour(assignment, item_class.has_surfaces()) else {
                continue;
            };
            let mut usages = context.clone();
            let is_by_context = self.classes.of(assignment) == Class::ByContext
                && source
                    .get(assignment, at::STYLE_CONTEXT)
                    .is_ok_and(|it| self.add_usages(it, &mut usages));
            let Some(&last) = usages.last() else {
                if !std::mem::replace(&mut has_own, true) {
                    self.styles.colours.insert(node(item), colour);
                    if is_line {
                        self.styles.lines.insert(node(item));
                    }
                }
                continue;
            };
            // OpenCASCADE colours a whole component by styling one of its solids in its context.
            let is_whole = is_usage || (is_by_context && item_class == Class::Surfaces);
            let overrides = self.styles.overrides.entry(last).or_default();
            if is_whole {
                overrides.push(Override { usages: usages.clone(), item: None, colour });
            }
            if !is_whole || class != Class::Other {
                overrides.push(Override { usages, item: Some(node(item)), colour });
                self.overridden.insert(node(item));
            }
        }
        Some(())
    }

    /// Adds the usages that a context stands for, the outermost first, and returns whether there
    /// are any. A `SPECIFIED_HIGHER_USAGE_OCCURRENCE` stands for a chain of them.
    fn add_usages(&mut self, context: Instance<'a>, usages: &mut SmallVec<[Node; 2]>) -> bool {
        const MOST_LEVELS: usize = 256;
        let known = self.usages.get(&context).copied();
        let mut usage = known.unwrap_or(context);
        let start = usages.len();
        while self.classes.of(usage) == Class::HigherUsage && usages.len() - start < MOST_LEVELS {
            let ends = [at::UPPER_USAGE, at::NEXT_USAGE].map(|it| self.source.get(usage, it).ok());
            let [Some(upper), Some(next)] = ends else { break };
            usages.push(node(next));
            usage = upper;
        }
        if known.is_some() || usage != context {
            usages.push(node(usage));
        }
        usages[start..].reverse();
        usages.len() > start
    }

    /// Returns the colour of a style assignment, and whether it is one of curves. What
    /// has surfaces takes no such colour, for that is meant for its edges.
    fn colour(&mut self, assignment: Instance<'a>, has_surfaces: bool) -> Option<(Rgb, bool)> {
        let [styles] = self.source.values(assignment, at::ASSIGNED_STYLES);
        let mut styles = targets_in(self.source.document, styles);
        if styles.is_empty() {
            report_dangling(assignment, &mut self.styles.faults);
        } else if styles.len() > 1 {
            let is_back =
                |it| self.source.values(it, at::STYLE_SIDE) == [Value::Enumeration("NEGATIVE")];
            styles.sort_by_cached_key(|&it| (self.classes.of(it) == Class::LineStyle, is_back(it)));
        }
        // A style is a small tree. The limit ends a cycle, and a huge one that many items share.
        let mut steps_left = 64;
        styles.into_iter().find_map(|style| self.colour_in(style, has_surfaces, &mut steps_left))
    }

    /// Searches a style and what it refers to. This recurses at most `steps_left` times.
    fn colour_in(
        &mut self,
        style: Instance<'a>,
        has_surfaces: bool,
        steps_left: &mut usize,
    ) -> Option<(Rgb, bool)> {
        *steps_left = steps_left.checked_sub(1)?;
        match self.classes.of(style) {
            Class::Rgb => {
                let numbers = self
                    .source
                    .values(style, at::RED_GREEN_BLUE)
                    .map(|it| f64::from_value(it, ()).ok());
                Some((rgb(style, numbers, &mut self.styles.faults)?, false))
            }
            Class::NamedColour => {
                Some((named_colour(&self.source.text(style, at::COLOUR_NAME))?, false))
            }
            Class::PointStyle => None,
            Class::LineStyle if has_surfaces => None,
            class => {
                let mut parts =
                    style.references().take(*steps_left).filter_map(|id| style.document().get(id));
                let found = parts.find_map(|it| self.colour_in(it, has_surfaces, steps_left));
                if found.is_none() && *steps_left > 0 {
                    report_dangling(style, &mut self.styles.faults);
                }
                found.map(|(colour, is_line)| (colour, is_line || class == Class::LineStyle))
            }
        }
    }

    /// Looks for styles on the shells and faces of a body, or on the curves of a set.
    fn find_faces(&mut self, body: Instance<'a>) {
        if self.styles.colours.is_empty() && self.overridden.is_empty()
            || !self.classes.of(body).is_group()
        {
            return;
        }
        let document = body.document();
        let mut faces = Faces { styled: Vec::new(), cover_the_body: true };
        let mut groups = HashSet::default();
        // Each group comes with whether it, or one that it is in, has a colour.
        let mut pending = vec![(body, false)];
        while let Some((group, is_coloured)) = pending.pop() {
            for member in group.references().filter_map(|id| document.get(id)) {
                let colour = self.styles.colour_of(member);
                if colour.is_some() || self.overridden.contains(&node(member)) {
                    faces.styled.push((node(member), colour));
                }
                let is_coloured = is_coloured || colour.is_some();
                if !self.classes.of(member).is_group() {
                    faces.cover_the_body &= is_coloured;
                } else if groups.insert(member) {
                    pending.push((member, is_coloured));
                }
            }
        }
        if !faces.styled.is_empty() {
            self.styles.faces.insert(node(body), faces);
        }
    }
}

/// What an instance is to the reading of colours. A complex one has the last that any part has.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
enum Class {
    #[default]
    Other,
    Face,
    /// A representation or a mapped item.
    Shape,
    /// A set of curves or points.
    Curves,
    /// A solid, a shell or a set of faces.
    Surfaces,
    Overriding,
    InContext,
    ByContext,
    HigherUsage,
    LineStyle,
    PointStyle,
    Rgb,
    NamedColour,
}

impl Class {
    fn of_keyword(keyword: &str) -> Self {
        let has = |parts: &[&str]| parts.iter().any(|part| keyword.contains(part));
        match keyword {
            OVERRIDING => Self::Overriding,
            IN_CONTEXT => Self::InContext,
            "PRESENTATION_STYLE_BY_CONTEXT" => Self::ByContext,
            "SPECIFIED_HIGHER_USAGE_OCCURRENCE" => Self::HigherUsage,
            "CURVE_STYLE" => Self::LineStyle,
            "POINT_STYLE" => Self::PointStyle,
            "COLOUR_RGB" => Self::Rgb,
            "DRAUGHTING_PRE_DEFINED_COLOUR" | "PRE_DEFINED_COLOUR" => Self::NamedColour,
            "GEOMETRIC_SET" | "GEOMETRIC_CURVE_SET" | "CONNECTED_EDGE_SET" => Self::Curves,
            _ if has(&["WIREFRAME_MODEL"]) => Self::Curves,
            _ if has(&["WIREFRAME"]) => Self::Other,
            _ if keyword.ends_with("_REPRESENTATION") || keyword == "MAPPED_ITEM" => Self::Shape,
            _ if keyword.ends_with("_FACE") || keyword == "FACE_SURFACE" => Self::Face,
            _ if has(&["SOLID", "BREP", "SHELL", "FACE_SET", "SURFACE_MODEL"]) => Self::Surfaces,
            _ => Self::Other,
        }
    }

    fn is_group(self) -> bool {
        matches!(self, Self::Curves | Self::Surfaces)
    }

    fn has_surfaces(self) -> bool {
        matches!(self, Self::Face | Self::Shape | Self::Surfaces)
    }
}
