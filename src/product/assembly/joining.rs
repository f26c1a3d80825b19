//! Joining the contents of one or more files into the nodes and edges of one assembly.
//!
//! An item that names another file is a stand-in. If that file is open, the item that it holds
//! takes the stand-in's place. Of the other files, only what can be reached from the first is
//! taken.

use std::borrow::Cow;
use std::sync::{Arc, OnceLock};

use foldhash::{HashMap, HashSet};

use super::{Assembly, Edge, File, Node, Product, overflow};
use crate::Result;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::document::Instance;
use crate::document::lists::Lists;
use crate::product::Quantity;
use crate::product::contents::{Contents, FileLink, Label};
use crate::product::file_set::{FileSet, unread};
use crate::product::source::{Source, is_blank};

/// The number of a file, and the position of an item in it.
type Place = (usize, usize);

/// Returns the assembly without its totals.
pub(super) fn join(source: Source<'_>) -> Result<Assembly<'_>> {
    let mut joiner = Joiner::new(source)?;
    for item in 0..joiner.assembly.files[0].contents.items.len() {
        joiner.node_for((0, item));
    }
    let mut next = 0;
    while next < joiner.assembly.nodes.len() {
        joiner.add_edges(next)?;
        next += 1;
    }
    Ok(joiner.assembly)
}

struct Joiner<'a> {
    assembly: Assembly<'a>,
    set: Option<&'a FileSet>,
    /// One for each file.
    indexes: Vec<FileIndex<'a>>,
    /// The node that was made for each item, or for what takes its place.
    node_of_item: HashMap<Place, usize>,
    /// Stand-ins in several files share a node if they lead to one item, and give it the same id
    /// and name.
    node_of_target: HashMap<(Place, Cow<'a, str>, Cow<'a, str>), usize>,
    /// The product for each file and label, by the id and name that it goes by.
    product_of_label: HashMap<(usize, usize, Cow<'a, str>, Cow<'a, str>), usize>,
}

/// Lookups into the contents of one file.
struct FileIndex<'a> {
    /// The positions of the usages of which each item is the parent.
    usages: Lists,
    /// Why the file has no items, if it has none.
    failure: Option<String>,
    targets: OnceLock<Targets<'a>>,
}

/// The items of one file by which a stand-in may mean them.
struct Targets<'a> {
    sole_root: Option<usize>,
    by_instance: HashMap<Instance<'a>, usize>,
    by_id_or_name: HashMap<Cow<'a, str>, usize>,
}

impl<'a> Joiner<'a> {
    fn new(source: Source<'a>) -> Result<Self> {
        let mut documents = source.files.into_iter().flat_map(FileSet::documents);
        let first_path = documents.next().map(|(path, _)| path);
        let mut files = vec![File::new(Contents::read(source)?, first_path)];
        let mut failures = vec![None];
        for (path, document) in documents {
            let contents = Contents::read(Source { document, ..source });
            let fault = contents.as_ref().err().and_then(|error| error.diagnostic());
            failures.push(fault.map(|fault| fault.message().to_owned()));
            files.push(File::new(
                contents.unwrap_or_else(|_| Contents::empty(document)),
                Some(path),
            ));
        }
        let mut diagnostics = Diagnostics::new(source.document.limits());
        for file in &files {
            diagnostics.extend(file.contents.faults.iter().map(|it| file.blame(it.clone())));
        }
        let indexes = files.iter().zip(failures).map(|(File { contents, .. }, failure)| {
            let parents = contents.usages.iter().map(|usage| usage.parent as u32);
            let usages = Lists::grouped(contents.items.len(), parents.zip(0..));
            FileIndex { usages, failure, targets: OnceLock::new() }
        });
        Ok(Self {
            indexes: indexes.collect(),
            assembly: Assembly {
                files,
                products: Vec::new(),
                nodes: Vec::new(),
                parents_first: Vec::new(),
                diagnostics,
            },
            set: source.files,
            node_of_item: HashMap::default(),
            node_of_target: HashMap::default(),
            product_of_label: HashMap::default(),
        })
    }

    fn contents(&self, file: usize) -> &Contents<'a> {
        &self.assembly.files[file].contents
    }

    fn label(&self, (file, item): Place) -> &Label<'a> {
        let contents = self.contents(file);
        &contents.labels[contents.items[item].label]
    }

    /// Returns the position of the node for an item, and adds the node if it is new.
    fn node_for(&mut self, place: Place) -> usize {
        if let Some(&known) = self.node_of_item.get(&place) {
            return known;
        }
        let Some(set) = self.set else {
            let node = self.add_node(place, place);
            self.node_of_item.insert(place, node);
            return node;
        };
        let target = self.resolve(set, place);
        let namesake = self.namesake(place, target);
        let Label { id, name, .. } = self.label(namesake).clone();
        let key = (target, id, name);
        let known = self.node_of_target.get(&key).copied();
        let node = known.unwrap_or_else(|| self.add_node(namesake, target));
        self.node_of_target.insert(key, node);
        self.node_of_item.insert(place, node);
        node
    }

    /// Returns the stand-in if it is a product with a name, and otherwise what takes its place. A
    /// component thus keeps the name and ids by which its assembly knows it.
    fn namesake(&self, stand_in: Place, target: Place) -> Place {
        let Label { id, name, .. } = self.label(stand_in);
        let link = &self.contents(stand_in.0).items[stand_in.1].link;
        let is_product = matches!(link, Some(FileLink::Name { .. }));
        if is_product && !(is_blank(id) && is_blank(name)) { stand_in } else { target }
    }

    fn add_node(&mut self, namesake: Place, (file, item): Place) -> usize {
        let label = self.label(namesake).clone();
        let instance = self.contents(namesake.0).items[namesake.1].instance;
        let name_of = |file| self.set.filter(|_| file > 0).map(|set| set.name(file));
        let Assembly { files, products, nodes, .. } = &mut self.assembly;
        let contents = &files[file].contents;
        let read = &contents.items[item];
        let key = (file, read.label, label.id.clone(), label.name.clone());
        let position = *self.product_of_label.entry(key).or_insert_with(|| {
            products.push(Product {
                label,
                quantity: Quantity::ZERO,
                is_assembly: false,
                has_shape: false,
                is_named_by_usages: false,
                materials: Arc::default(),
                file: name_of(file).map(Cow::Borrowed),
                in_file: name_of(namesake.0),
            });
            products.len() - 1
        });
        let product = &mut products[position];
        product.has_shape |= contents.has_bodies(item);
        if product.materials.is_empty() {
            product.materials.clone_from(&read.materials);
        }
        if let Some(link) = &read.link {
            product.file = Some(link.as_written().to_owned().into());
        }
        nodes.push(Node {
            instance,
            file,
            item,
            product: position,
            is_root: true,
            edges: Vec::new(),
            colours: OnceLock::new(),
        });
        nodes.len() - 1
    }

    /// Makes one edge of all usages in a node that have the same child.
    fn add_edges(&mut self, parent: usize) -> Result<()> {
        let Node { file, item, .. } = self.assembly.nodes[parent];
        let mut edges = Vec::<Edge<'a>>::new();
        let mut positions = HashMap::default();
        for copy in self.indexes[file].usages.of(item as u32).to_vec() {
            let child = self.node_for((file, self.contents(file).usages[copy as usize].child));
            self.assembly.nodes[child].is_root = false;
            let position = *positions.entry(child).or_insert_with(|| {
                edges.push(Edge {
                    child,
                    quantity: Quantity::ZERO,
                    usages: vec![],
                    copies: vec![],
                });
                edges.len() - 1
            });
            let edge = &mut edges[position];
            let usage = &self.contents(file).usages[copy as usize];
            let sum = edge.quantity.checked_add(usage.quantity);
            edge.quantity =
                sum.ok_or_else(|| overflow(&self.assembly.files[file], usage.instance))?;
            edge.usages.push(usage.instance);
            edge.copies.push(copy as usize);
        }
        self.assembly.nodes[parent].edges = edges;
        Ok(())
    }

    /// Follows the links from an item as far as they go, and reports one that fails.
    fn resolve(&mut self, set: &'a FileSet, mut place: Place) -> Place {
        let mut passed = HashSet::default();
        loop {
            let (file, item) = place;
            let stand_in = &self.contents(file).items[item];
            let Some(link) = &stand_in.link else { return place };
            passed.insert(place);
            let fault = match self.target(set, place, link) {
                Ok(target) if passed.contains(&target) => unread(link, "the files form a cycle"),
                Ok(target) => {
                    place = target;
                    continue;
                }
                Err(fault) => fault,
            };
            let fault = self.assembly.files[file].blame(stand_in.instance.locate(fault));
            if !self.assembly.diagnostics.contains(&fault) {
                self.assembly.diagnostics.push(fault);
            }
            return place;
        }
    }

    /// Returns the item that the link of a stand-in means.
    fn target(&self, set: &'a FileSet, from: Place, link: &FileLink) -> Result<Place, Diagnostic> {
        let (file, anchored) = set.target(from.0, link)?;
        let index = &self.indexes[file];
        if let Some(failure) = &index.failure {
            return Err(unread(link, failure));
        }
        let targets = index.targets.get_or_init(|| Targets::new(self.contents(file)));
        let item = match anchored {
            Some(instance) => {
                let found = targets.by_instance.get(&instance).copied();
                found.ok_or("the anchor names no product definition")
            }
            None => {
                let Label { id, name, .. } = self.label(from);
                let named = [id, name].into_iter().find_map(|it| targets.by_id_or_name.get(it));
                let found = targets.sole_root.or(named.copied());
                found.ok_or("the file has several products, and none with this id or name")
            }
        };
        Ok((file, item.map_err(|why| unread(link, why))?))
    }
}

impl<'a> Targets<'a> {
    fn new(contents: &Contents<'a>) -> Self {
        let children: HashSet<_> = contents.usages.iter().map(|usage| usage.child).collect();
        let mut roots = (0..contents.items.len()).filter(|item| !children.contains(item));
        let mut targets = Self {
            sole_root: roots.next().filter(|_| roots.next().is_none()),
            by_instance: HashMap::default(),
            by_id_or_name: HashMap::default(),
        };
        for (position, item) in contents.items.iter().enumerate() {
            let label = &contents.labels[item.label];
            targets.by_instance.insert(item.instance, position);
            targets.by_instance.entry(label.instance).or_insert(position);
            for text in [&label.id, &label.name].into_iter().filter(|text| !is_blank(text)) {
                targets.by_id_or_name.entry(text.clone()).or_insert(position);
            }
        }
        targets
    }
}
