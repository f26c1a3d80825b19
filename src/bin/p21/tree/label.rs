//! How products are named in text for people.

use part21::Instance;
use part21::diagnostic::printable;
use part21::product::Product;

/// Returns a name and the id of its instance. An IFC object has its keyword in front.
pub(super) fn label(name: &str, instance: Instance<'_>, is_ifc: bool) -> String {
    let name = if name.trim().is_empty() { "(no name)".to_owned() } else { clipped(name) };
    match instance.keyword().filter(|_| is_ifc) {
        Some(keyword) => format!("{keyword} {name}  {}", instance.id()),
        None => format!("{name}  {}", instance.id()),
    }
}

/// Returns what else there is to say about a product, each remark with a blank before it.
pub(super) fn remarks(product: &Product<'_>) -> String {
    const MOST_MATERIALS: usize = 8;
    let mut text = String::new();
    if let Some(file) = product.in_file() {
        text += &format!(" of {}", clipped(file));
    }
    let is_said = |file: &&str| Some(*file) == product.in_file() || *file == product.name();
    if let Some(file) = product.file().filter(|file| !is_said(file)) {
        text += &format!(" (in {})", clipped(file));
    }
    let materials = product.materials();
    if !materials.is_empty() {
        let names: Vec<_> =
            materials.iter().take(MOST_MATERIALS).map(|it| clipped(it.name())).collect();
        let more = if materials.len() > MOST_MATERIALS { ", ..." } else { "" };
        text += &format!(" (material: {}{more})", names.join(", "));
    }
    text
}

/// Makes text from a file fit to print. A very long one is clipped, because it may be repeated on
/// any number of lines.
pub(super) fn clipped(text: &str) -> String {
    const MOST_CHARACTERS: usize = 200;
    let mut characters = text.chars();
    let start: String = characters.by_ref().take(MOST_CHARACTERS).collect();
    format!("{}{}", printable(&start), if characters.next().is_some() { "..." } else { "" })
}
