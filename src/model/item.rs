//! The named things that rules declare, before they are typed.

use super::site::Site;
use super::{Kind, Origin};
use crate::syntax::ast::{self, Change, Expression, Name, Verb};
use crate::syntax::source::Span;
use std::sync::Arc;

#[derive(Clone)]
pub(super) enum Declared {
    Input(Arc<ast::Input>),
    Series,
    Formula(Arc<ast::Formula>),
    Table(Arc<ast::Table>),
    Function(Arc<ast::Function>),
    Result(Arc<Expression>),
}

#[derive(Clone)]
pub(super) struct Item {
    /// With the name of its instance, if it has one.
    pub name: Name,
    pub site: Site,
    pub declared: Declared,
    pub span: Span,
    pub origin: Origin,
    pub from_data: bool,
    pub layers: Vec<Layer>,
}

impl Item {
    pub fn new(name: &Name, site: Site, declared: Declared, span: &Span, origin: Origin) -> Item {
        let from_data = matches!(&declared, Declared::Input(input) if input.is_column);
        let name = Name { text: site.qualified(&name.text), span: name.span.clone() };
        Item { name, site, declared, span: span.clone(), origin, from_data, layers: vec![] }
    }

    pub fn kind(&self) -> Kind {
        match &self.declared {
            Declared::Input(_) if self.from_data => Kind::Column,
            Declared::Input(_) => Kind::Parameter,
            Declared::Series => Kind::Series,
            Declared::Formula(_) => Kind::Formula,
            Declared::Table(_) => Kind::Table,
            Declared::Function(_) => Kind::Function,
            Declared::Result(_) => Kind::Result,
        }
    }

    /// Its name in its own rule.
    pub fn inner_name(&self) -> &str {
        let start = self.site.instance_name().map_or(0, |instance| instance.len() + 1);
        &self.name.text[start..]
    }

    /// Whether both come from one declaration, in two uses of its rule.
    pub fn is_copy_of(&self, other: &Item) -> bool {
        self.name.span == other.name.span && self.inner_name() == other.inner_name()
    }

    pub fn is_built_in(&self) -> bool {
        self.span.source.is_built_in()
    }

    /// The names of its indices, keys or arguments.
    pub fn variables(&self) -> Vec<Name> {
        match &self.declared {
            Declared::Formula(formula) => formula.indices.iter().map(|index| index.variable.clone()).collect(),
            Declared::Table(table) => table.keys.iter().map(|key| key.name.clone()).collect(),
            Declared::Function(function) => function.parameters.iter().map(|(name, _)| name.clone()).collect(),
            Declared::Input(_) | Declared::Series | Declared::Result(_) => vec![],
        }
    }

    /// Whether no row keeps the declared value.
    pub fn is_overridden(&self) -> bool {
        self.layers.iter().any(Layer::overrides)
    }

    /// Whether the rule that uses its instance gives it a value.
    pub fn is_bound(&self) -> bool {
        self.layers.iter().any(|layer| layer.outer.is_some())
    }
}

/// One setting, amendment or given that changes an item.
#[derive(Clone)]
pub(super) struct Layer {
    pub change: Arc<Change>,
    /// None for a setting or a given, where a bare number takes the unit of its target.
    pub amendment: Option<String>,
    pub row: Option<usize>,
    pub opening_only: bool,
    /// For a value that a `use` binds: the site of the rule that says it, whose names it reads.
    pub outer: Option<Site>,
}

impl Layer {
    pub fn of(change: &Arc<Change>) -> Layer {
        Layer { change: change.clone(), amendment: None, row: None, opening_only: false, outer: None }
    }

    pub fn is_given(&self) -> bool {
        self.amendment.is_none() && self.change.verb == Verb::Replace
    }

    pub fn overrides(&self) -> bool {
        self.change.verb != Verb::Adjust && self.row.is_none() && !self.opening_only
    }
}

/// The items behind a count that is followed by duration.
#[derive(Clone)]
pub(super) struct Cohorts {
    pub by_duration: usize,
    /// The item that holds the last index.
    pub last: usize,
    /// The name that the rule gives to the duration.
    pub duration: String,
}
