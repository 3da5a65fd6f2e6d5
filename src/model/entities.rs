//! The entities of a product, which form a tree.

pub type EntityId = usize;

/// The entity above all others. It has one row, and holds what belongs to no entity.
pub const ROOT: EntityId = 0;

/// The tree of entities. A parent always stands before its children.
#[derive(Clone, Default)]
pub struct Entities(pub Vec<Entity>);

#[derive(Clone)]
pub struct Entity {
    pub name: String,
    pub parent: Option<EntityId>,
}

impl Entities {
    pub fn name(&self, entity: EntityId) -> &str {
        &self.0[entity].name
    }

    pub fn find(&self, name: &str) -> Option<EntityId> {
        self.0.iter().position(|entity| entity.name == name).filter(|entity| *entity != ROOT)
    }

    pub fn ids(&self) -> std::ops::Range<EntityId> {
        0..self.0.len()
    }

    /// The entity itself, then its ancestors up to the root.
    pub fn lineage(&self, entity: EntityId) -> impl Iterator<Item = EntityId> {
        std::iter::successors(Some(entity), |entity| self.0[*entity].parent)
    }

    /// Whether a row of `inner` can read the values of `outer`.
    pub fn is_within(&self, inner: EntityId, outer: EntityId) -> bool {
        self.lineage(inner).any(|ancestor| ancestor == outer)
    }

    pub fn qualified(&self, entity: EntityId, name: &str) -> String {
        if entity == ROOT { name.to_owned() } else { format!("{}.{name}", self.name(entity)) }
    }
}
