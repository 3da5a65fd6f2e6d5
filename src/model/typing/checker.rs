//! The state of the checker, its rounds, and the scope in which a formula is read.

use crate::model::compose::Composition;
use crate::model::item::{Declared, Item};
use crate::model::library::Library;
use crate::model::recipe::Recipe;
use crate::model::site::Site;
use crate::model::term::{Form, Term, TermId, Terms};
use crate::model::unit::Type;
use crate::model::{Definition, EntityId, Kind, Model, ROOT};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, Severity, error};
use crate::syntax::source::Span;
use crate::syntax::with_stack;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

const MOST_FIRST_ROUNDS: usize = 2;
const MOST_ROUNDS: usize = 100;
const MOST_RETRIED: usize = 100;

pub(in crate::model) fn check(library: &Library, mut composition: Composition, recipe: &Recipe) -> Outcome<Model> {
    let unknown = vec![Type::Unknown; composition.items.len()];
    let mut checker = settle(library, &composition, recipe, unknown, false);
    // A first guess may be wrong and yet feed on itself. It then shows as a fault, which guessing afresh removes.
    let (mut types, mut faulty, mut retried) = (checker.types.clone(), checker.faulty_guesses(), FxHashSet::default());
    while faulty.iter().filter(|item| retried.insert(**item)).count() > 0 && retried.len() <= MOST_RETRIED {
        faulty.iter().for_each(|item| types[*item] = Type::Unknown);
        let again = settle(library, &composition, recipe, types, true);
        (types, faulty) = (again.types.clone(), again.faulty_guesses());
        if again.reported.0.len() < checker.reported.0.len() && faulty.is_empty() {
            checker = again;
        }
    }
    let (mut model, reported) = (checker.model, checker.reported);
    model.definitions = checker.definitions.into_iter().flatten().collect();
    model.warnings.append(&mut composition.warnings);
    composition.faults.keep(crate::model::borrowing::check(&composition.borrowed, library, &mut model));
    composition.faults.keep(reported.or(()));
    composition.faults.or(Model { rules: composition.rules, amendments: composition.amendments, ..model })
}

/// Types the model again and again, until each guess is the type that is then found.
fn settle<'a>(
    library: &'a Library,
    composition: &'a Composition,
    recipe: &'a Recipe,
    mut types: Vec<Type>,
    mut is_whole: bool,
) -> Checker<'a> {
    let mut round = 1;
    loop {
        let mut checker = Checker::new(library, composition, recipe, types);
        if is_whole {
            checker.check_all()
        } else {
            checker.check_carried()
        }
        let is_settled = checker.guesses.iter().all(|(item, guess)| checker.types[*item] == *guess);
        if is_whole && (is_settled || round == MOST_ROUNDS) {
            return checker;
        }
        is_whole |= is_settled || round == MOST_FIRST_ROUNDS;
        (types, round) = (checker.types, round + 1);
    }
}

pub(super) type Typed = Result<TermId, Diagnostic>;

pub(super) struct Checker<'a> {
    pub library: &'a Library,
    pub composition: &'a Composition,
    pub recipe: &'a Recipe,
    pub model: Model,
    pub types: Vec<Type>,
    pub begun: Vec<bool>,
    pub definitions: Vec<Option<Definition>>,
    pub guesses: Vec<(usize, Type)>,
    pub faulty: FxHashSet<usize>,
    /// The position in the model of each table and script, by the place of its declaration and its name.
    pub registered: FxHashMap<(String, usize, String), usize>,
    /// The functions being inlined, outermost first.
    pub calls: Vec<(Span, String)>,
    pub variables: usize,
    /// The faults of the definition under way. Those of a formula that is replaced are dropped.
    pub faults: Vec<Diagnostic>,
    pub reported: Faults,
}

/// Where a formula stands.
#[derive(Clone, Default)]
pub(super) struct Scope {
    /// The entity and the instance whose names it reads.
    pub site: Site,
    /// The entity up to which its sums over rows add. A function's sums add up to its caller's entity.
    pub owner: EntityId,
    pub locals: Vec<(String, Local)>,
    /// The date at which dated law is read, if not the date of the law.
    pub law_date: Option<TermId>,
    /// Whether it is the part of a result that lies outside `mean` and the like.
    pub in_result: bool,
    /// Whether it may name any entity's value without naming the entity, as a test may.
    pub in_test: bool,
    /// Whether it is checked but will never be computed, so that one value can stand for a whole enumeration.
    pub is_trial: bool,
    /// Whether its sums of values that have no date count the rows that are over, as a parameter's and the library's do.
    pub counts_every_row: bool,
    /// Inside a sum over durations: the index at which it reads the counts that are followed by duration.
    pub cohort: Option<TermId>,
}

#[derive(Clone)]
pub(super) enum Local {
    Value(TermId),
    /// An indexed value or a table, with its definition if it stands in a rule.
    Indexed(Rc<Item>, Option<usize>),
}

impl Scope {
    pub fn of(entity: EntityId) -> Scope {
        Scope::at(&Site::of(entity))
    }

    pub fn at(site: &Site) -> Scope {
        Scope { site: site.clone(), owner: site.entity, ..Scope::default() }
    }

    pub fn with(&self, name: &str, value: TermId) -> Scope {
        let mut inner = self.clone();
        inner.locals.push((name.to_owned(), Local::Value(value)));
        inner
    }
}

impl<'a> Checker<'a> {
    fn new(library: &'a Library, composition: &'a Composition, recipe: &'a Recipe, types: Vec<Type>) -> Self {
        let mut checker = Checker {
            library,
            composition,
            recipe,
            model: Model { entities: composition.entities.clone(), ..Model::default() },
            begun: vec![false; types.len()],
            definitions: vec![None; types.len()],
            types,
            guesses: vec![],
            faulty: FxHashSet::default(),
            registered: FxHashMap::default(),
            calls: vec![],
            variables: 0,
            faults: vec![],
            reported: Faults::default(),
        };
        for entity in composition.entities.ids() {
            let is_over =
                |id: usize| checker.push(Form::Reference(id, vec![]), Type::Boolean, &composition.items[id].span);
            let is_over = composition.ending_of(entity).map(is_over);
            checker.model.endings.push(is_over);
        }
        checker
    }

    /// The items that read their own past and have a fault.
    fn faulty_guesses(&self) -> Vec<usize> {
        self.guesses.iter().map(|(item, _)| *item).filter(|item| self.faulty.contains(item)).collect()
    }

    fn check_carried(&mut self) {
        for (id, item) in self.composition.items.iter().enumerate() {
            let Declared::Formula(formula) = &item.declared else { continue };
            if formula.body.initially.is_some() || formula.body.finally.is_some() {
                self.type_of(id);
            }
        }
    }

    fn check_all(&mut self) {
        for item in 0..self.types.len() {
            self.type_of(item);
        }
        self.statements();
        self.keep_only_named_results();
        self.drop_unread_statistics();
        self.report();
    }

    /// The type of an item, which is checked now if it has not been yet.
    pub fn type_of(&mut self, item: usize) -> Type {
        if !self.begun[item] {
            self.begun[item] = true;
            let outer = (std::mem::take(&mut self.faults), std::mem::take(&mut self.calls));
            let definition = with_stack(|| self.definition(item));
            self.types[item] = definition.value_type.clone();
            self.definitions[item] = Some(definition);
            self.faulty.extend((!self.faults.is_empty()).then_some(item));
            self.report();
            (self.faults, self.calls) = outer;
        } else if self.definitions[item].is_none() {
            self.guesses.push((item, self.types[item].clone()));
        }
        self.types[item].clone()
    }

    /// The results that are named, and those that they read, stay. The others lose their values, as functions do.
    fn keep_only_named_results(&mut self) {
        let (names, results) = (&self.recipe.only_results, &self.composition.results);
        if names.is_empty() {
            return;
        }
        let mut kept = indexmap::IndexSet::new();
        for name in names {
            let fault = || {
                error(format!("the product has no result `{}`", name.text))
                    .at(&name.span)
                    .suggest(&name.text, results.keys())
            };
            results.get(&name.text).map_or_else(|| self.faults.push(fault()), |result| _ = kept.insert(*result));
        }
        for position in 0.. {
            let Some(Some(result)) = kept.get_index(position).map(|id| &self.definitions[*id]) else { break };
            let terms = self.model.terms_under(vec![result.value]).into_iter();
            kept.extend(
                terms
                    .filter_map(|term| if let Form::Reference(id, _) = self.term(term).form { Some(id) } else { None }),
            );
        }
        for id in results.values().filter(|id| !kept.contains(*id)) {
            let nothing = self.constant(0.0, Type::NUMBER, &self.composition.items[*id].span);
            self.definitions[*id].iter_mut().for_each(|result| (result.kind, result.value) = (Kind::Function, nothing));
        }
        self.model.outputs.clear();
        self.model.checks.retain(|check| check.severity == Severity::Error);
    }

    /// A result that was replaced leaves its statistics behind; nothing should be computed for them.
    fn drop_unread_statistics(&mut self) {
        let roots = self.definitions.iter().flatten().filter(|definition| definition.kind == Kind::Result);
        let all = std::mem::take(&mut self.model.statistics);
        let read = self.model.terms_under(roots.map(|result| result.value).collect());
        for (id, term) in self.model.terms.iter_mut().enumerate() {
            let Form::Statistic(position) = term.form else { continue };
            term.form = Form::Constant(f64::NAN);
            if read.binary_search(&id).is_ok() {
                term.form = Form::Statistic(self.model.statistics.len());
                self.model.statistics.push(all[position].clone());
            }
        }
    }

    pub fn report(&mut self) {
        std::mem::take(&mut self.faults).into_iter().for_each(|fault| self.reported.push(fault));
    }

    pub fn term(&self, id: TermId) -> &Term {
        &self.model.terms[id]
    }

    pub fn type_at(&self, id: TermId) -> Type {
        self.term(id).value_type.clone()
    }

    pub fn push(&mut self, form: Form, value_type: Type, span: &Span) -> TermId {
        let mut entity = match form {
            Form::Rows { to: entity, .. } | Form::RowNumber(entity) => entity,
            Form::Reference(item, _) if self.composition.items[item].kind().is_value() => {
                self.composition.items[item].site.entity
            }
            _ => ROOT,
        };
        for operand in if matches!(form, Form::Rows { .. }) { Terms::new() } else { form.operands() } {
            let (other, entities) = (self.term(operand).entity, &self.model.entities);
            if entities.is_within(other, entity) {
                entity = other;
            } else if !entities.is_within(entity, other) {
                let (first, second) = (entities.name(entity), entities.name(other));
                let fault =
                    error(format!("this mixes values of `{first}` and of `{second}`, whose rows do not pair up"));
                self.faults.push(fault.at(span).hint("sum each over its own rows first"));
                return self.unknown(span);
            }
        }
        self.model.terms.push(Term {
            form,
            value_type,
            entity,
            span: span.clone(),
            by_date: false,
            by_scenario: false,
        });
        self.model.terms.len() - 1
    }

    pub fn constant(&mut self, value: f64, value_type: Type, span: &Span) -> TermId {
        self.push(Form::Constant(value), value_type, span)
    }

    /// Stands for a formula whose fault has been reported.
    pub fn unknown(&mut self, span: &Span) -> TermId {
        self.push(Form::Fail("this formula has no value".into()), Type::Unknown, span)
    }

    pub fn or_unknown(&mut self, typed: Typed, span: &Span) -> TermId {
        typed.unwrap_or_else(|fault| {
            self.faults.push(fault);
            self.unknown(span)
        })
    }

    pub fn retyped(&mut self, id: TermId, value_type: Type) -> TermId {
        self.model.terms.push(Term { value_type, ..self.term(id).clone() });
        self.model.terms.len() - 1
    }

    pub fn variable(&mut self, value_type: Type, span: &Span) -> (usize, TermId) {
        self.variables += 1;
        (self.variables, self.push(Form::Variable(self.variables), value_type, span))
    }

    pub fn symbol(&mut self, text: &str) -> f64 {
        self.model.symbols.insert_full(text.to_owned()).0 as f64
    }
}
