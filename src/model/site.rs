//! Where a rule is computed. `use life as spouse`, in a rule for `policy`, puts a copy of `life` at the site
//! "policy, spouse". Its `alive` is then the item `spouse.alive` of `policy`.

use super::EntityId;
use std::sync::Arc;

#[derive(Clone, Default)]
pub(super) struct Site {
    pub entity: EntityId,
    pub instance: Option<Arc<Instance>>,
}

/// One named use of a rule.
pub(super) struct Instance {
    /// With the names of the instances around it: `couple.wife`.
    pub name: String,
    pub entity: EntityId,
    /// The entity that its rule names after `for`. Inside the instance, that word stands for `entity`.
    pub written_for: Option<String>,
    pub outer: Option<Arc<Instance>>,
}

impl Site {
    pub fn of(entity: EntityId) -> Site {
        Site { entity, instance: None }
    }

    /// The same instance, in another entity.
    pub fn in_entity(&self, entity: EntityId) -> Site {
        Site { entity, instance: self.instance.clone() }
    }

    pub fn instance_name(&self) -> Option<&str> {
        self.instance.as_ref().map(|instance| instance.name.as_str())
    }

    pub fn is_same(&self, other: &Site) -> bool {
        self.entity == other.entity && self.instance_name() == other.instance_name()
    }

    /// Whether another site is this one, or an instance within it.
    pub fn holds(&self, other: &Site) -> bool {
        let is_own = |instance: &Instance| Some(instance.name.as_str()) == self.instance_name();
        self.is_same(other) || self.entity == other.entity && other.instances().any(is_own)
    }

    /// The name of an item that is declared here.
    pub fn qualified(&self, name: &str) -> String {
        self.instance_name().map_or_else(|| name.to_owned(), |instance| format!("{instance}.{name}"))
    }

    /// Its instance, then those around that one.
    pub fn instances(&self) -> impl Iterator<Item = &Instance> {
        std::iter::successors(self.instance.as_deref(), |instance| instance.outer.as_deref())
    }

    /// The entity for which a word stands here, if it is the one that the instance's rule was written for.
    pub fn entity_for(&self, word: &str) -> Option<EntityId> {
        let instance = self.instance.as_ref()?;
        (instance.written_for.as_deref() == Some(word)).then_some(instance.entity)
    }
}
