use foldhash::HashMap;

use super::groups::Groups;
use crate::diagnostic::Id;
use crate::document::Document;

pub(in crate::document) struct UserIndex {
    defined: Groups,
    undefined: HashMap<Id, Vec<u32>>,
}

impl UserIndex {
    pub(in crate::document) fn build(document: &Document<'_>) -> Self {
        let mut edges = Vec::with_capacity(2 * document.len());
        let mut undefined = HashMap::<Id, Vec<u32>>::default();
        let mut last_user = vec![u32::MAX; document.len()];
        for (instance, user) in document.instances().zip(0..) {
            for id in instance.references() {
                let Some(target) = document.index_of(id) else {
                    let users = undefined.entry(id).or_default();
                    users.extend((users.last() != Some(&user)).then_some(user));
                    continue;
                };
                if std::mem::replace(&mut last_user[target], user) != user {
                    edges.push((target as u32, user));
                }
            }
        }
        Self { defined: Groups::new(document.len(), edges.iter().copied()), undefined }
    }

    #[inline]
    pub(in crate::document) fn of(&self, index: usize) -> &[u32] {
        self.defined.of(index)
    }

    pub(in crate::document) fn of_undefined(&self, id: Id) -> &[u32] {
        self.undefined.get(&id).map_or(&[], Vec::as_slice)
    }
}
