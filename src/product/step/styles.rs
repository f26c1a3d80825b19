//! Reading the colours of bodies and faces, and their overrides in assemblies.

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

use super::attributes as at;
use crate::document::Instance;
use crate::document::lists::Node;
use crate::product::contents::Contents;
use crate::product::keywords::ByKeyword;
use crate::product::source::{Source, node};
use crate::product::styles::{Faces, Override, Rgb, Styles, named_colour, rgb};
use crate::syntax::Value;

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
    let mut styled = source.instances_of(&["STYLED_ITEM", OVERRIDING, IN_CONTEXT]);
    styled.sort_by_cached_key(|&it| reader.classes.of(it));
    reader.styles.colours.reserve(styled.len());
    for styled in styled {
        reader.add(styled);
    }
    for representation in contents.shapes.representations() {
        for &body in &representation.bodies {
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
    fn add(&mut self, styled: Instance<'a>) -> Option<()> {
        let source = self.source;
        let item: Instance<'a> = source.get(styled, at::STYLED).ok()?;
        let item_class = self.classes.of(item);
        let class = self.classes.of(styled);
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
        let is_usage = self.add_usages(item, &mut context);
        let mut has_own = false;
        for assignment in source.targets(styled, at::STYLES) {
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

    /// Returns the colour of a style assignment, and whether it is one of curves or points. What
    /// has surfaces takes no such colour, for that is meant for its edges.
    fn colour(&mut self, assignment: Instance<'a>, has_surfaces: bool) -> Option<(Rgb, bool)> {
        let mut styles = self.source.targets(assignment, at::ASSIGNED_STYLES);
        if styles.len() > 1 {
            let is_back = |it| {
                self.source.get(it, at::STYLE_SIDE).ok() == Some(Value::Enumeration("NEGATIVE"))
            };
            styles.sort_by_cached_key(|&it| (self.classes.of(it) == Class::LineStyle, is_back(it)));
        }
        // A style is a small tree. The limit ends a cycle, and a huge one that many items share.
        const MOST_STEPS: usize = 64;
        let mut pending: SmallVec<[_; 8]> =
            styles.into_iter().rev().map(|it| (it, false)).collect();
        for _ in 0..MOST_STEPS {
            let (style, is_line) = pending.pop()?;
            let colour = match self.classes.of(style) {
                Class::Rgb => {
                    let [r, g, b] =
                        [at::RED, at::GREEN, at::BLUE].map(|it| self.source.get(style, it).ok());
                    rgb([r?, g?, b?])
                }
                Class::NamedColour => named_colour(&self.source.text(style, at::COLOUR_NAME)),
                Class::LineStyle if has_surfaces => continue,
                class => {
                    let start = pending.len();
                    let ids = style.references().take(MOST_STEPS);
                    let parts = ids.filter_map(|id| style.document().get(id));
                    pending.extend(parts.map(|it| (it, is_line || class == Class::LineStyle)));
                    pending[start..].reverse();
                    continue;
                }
            };
            return Some((colour?, is_line));
        }
        None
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
    /// The style of curves or points.
    LineStyle,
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
            "CURVE_STYLE" | "POINT_STYLE" => Self::LineStyle,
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
