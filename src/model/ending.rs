//! The end of a row. `until condition` is written out as `row_end.is_over`, which holds from the step after the
//! condition first does. Whatever the row computes, adds or checks by date is then put behind that test.

use super::compose::{Composition, Stated};
use super::operation::Binary;
use super::site::Site;
use super::term::{Form, Term, TermId};
use super::unit::Type;
use super::written::{Writer, in_unit};
use super::{EntityId, Kind, Model, ROOT, timing};
use crate::syntax::diagnostic::{Faults, Outcome, error};

pub(super) const IS_OVER: &str = "row_end.is_over";
const PREFIX: &str = "row_end.";

/// `minds_horizon` is false for rules that are tested alone, over a few steps.
pub(super) fn write_out(composition: &mut Composition, minds_horizon: bool) {
    let endings = std::mem::take(&mut composition.endings);
    for entity in composition.entities.ids() {
        let own: Vec<_> = endings.iter().filter(|ending| ending.site.entity == entity).collect();
        let Some(first) = own.first() else { continue };
        let plain = Stated { what: (), site: Site::of(entity), origin: first.origin.clone() };
        let mut write = || -> Outcome<()> {
            if entity == ROOT {
                let fault = error("`until` ends the rows of an entity, and this rule is for none").at(&first.what.1);
                return Err(fault.hint("write the rule `for policy`; the product ends at its `horizon`").into());
            }
            let mut all = vec![];
            for (position, ending) in own.iter().enumerate() {
                let number = if position == 0 { String::new() } else { format!("_{}", position + 1) };
                let (condition, span) = &ending.what;
                let inner = format!("{PREFIX}condition{number}");
                Writer { composition, stated: ending, span }.named(&inner, in_unit(condition, "boolean"))?;
                let (holds, met) = (ending.site.qualified(&inner), format!("{PREFIX}is_met{number}"));
                let text = format!("{met} = previous({met}) or {holds}  initially {holds}");
                Writer { composition, stated: &plain, span }.statement(&text)?;
                all.push(met);
            }
            let parent = composition.entities.0[entity].parent.and_then(|parent| composition.ending_of(parent));
            let with_parent = parent.map(|id| format!(" or {}", composition.full_name(id))).unwrap_or_default();
            let all = all.join(" and ");
            let mut writer = Writer { composition, stated: &plain, span: &first.what.1 };
            writer.statement(&format!("{IS_OVER} = previous({all}){with_parent}  initially false"))?;
            if minds_horizon && parent.is_none() {
                let message = "the horizon comes before the end of this row, and what would follow is left out";
                writer.statement(&format!("check not is_last_step or {all} else warning \"{message}\""))?;
            }
            Ok(())
        };
        let written = write();
        composition.faults.keep(written);
    }
}

impl Composition {
    /// The item that says when the rows of an entity are over: its own, or that of its nearest ancestor.
    pub fn ending_of(&self, entity: EntityId) -> Option<usize> {
        self.entities.lineage(entity).find_map(|owner| self.names.get(&(owner, IS_OVER.to_owned())).copied())
    }
}

/// Typing has put totals behind the test. The rest depends on what varies by date.
pub(super) fn apply(model: &mut Model) -> Outcome<()> {
    if model.endings.iter().all(Option::is_none) {
        return Ok(());
    }
    let live = model.live_terms();
    let undated = std::mem::take(&mut model.sums_of_running_rows);
    let first = end_sums(model, &live, |model, term| undated.contains(&term) && !is_for_whole_life(model, term));
    let dated = timing::dated(model);
    let rest: Vec<TermId> = live.iter().copied().filter(|id| !first.contains(id)).collect();
    end_sums(model, &rest, |_, term| dated[term]);
    let mut faults = Faults::default();
    for id in live {
        if let Form::Next(inner) = model.terms[id].form {
            faults.keep(end_with_finally(model, inner));
        }
    }
    for id in 0..model.definitions.len() {
        let definition = &model.definitions[id];
        let is_dated = dated[definition.value] || definition.terms().len() > 1;
        if definition.name.starts_with(&format!("{PREFIX}is_met")) && !timing::has_opening(model, definition.initially)
        {
            let never = Term { form: Form::Constant(0.0), entity: ROOT, ..model.terms[definition.value].clone() };
            model.definitions[id].initially = Some(model.add(never));
        } else if definition.kind == Kind::Formula && is_dated && !definition.name.contains(PREFIX) {
            let has_nil = definition.value_type.is_numeric() || definition.value_type == Type::Boolean;
            let over =
                if has_nil { Form::Constant(0.0) } else { Form::Fail("the row is over, and has no value here".into()) };
            model.definitions[id].value = model.unless_over(definition.entity, definition.value, over);
        }
    }
    for id in 0..model.checks.len() {
        let check = &model.checks[id];
        if dated[check.condition] {
            model.checks[id].condition = model.unless_over(check.entity, check.condition, Form::Constant(1.0));
        }
    }
    for id in 0..model.statistics.len() {
        let statistic = &model.statistics[id];
        if dated[statistic.term] {
            let nothing = Form::Constant(Binary::Add.identity());
            model.statistics[id].term = model.unless_over(statistic.entity, statistic.term, nothing);
        }
    }
    faults.or(())
}

/// Leaves the rows that are over out of each sum whose term is chosen, and gives those sums.
fn end_sums(model: &mut Model, terms: &[TermId], is_chosen: impl Fn(&Model, TermId) -> bool) -> Vec<TermId> {
    let mut ended = vec![];
    for &id in terms {
        let Form::Rows { operation, from, to, term } = model.terms[id].form else { continue };
        if model.ends_below(from, to) && is_chosen(model, term) {
            let term = model.unless_over(from, term, Form::Constant(operation.identity()));
            model.terms[id].form = Form::Rows { operation, from, to, term };
            ended.push(id);
        }
    }
    ended
}

/// Whether a term is a row's total, or its opening or final value, which the row keeps once it is over.
fn is_for_whole_life(model: &Model, mut term: TermId) -> bool {
    for _ in 0..model.terms.len() {
        term = match model.terms[term].form {
            Form::Total(_) | Form::Final(_) | Form::Opening(_) => return true,
            Form::Reference(id, _) => model.definitions[id].value,
            Form::Inlined { body } | Form::If(_, body, _) => body,
            Form::Binary(Binary::Add | Binary::Subtract | Binary::Equal, left, _) => left,
            _ => break,
        };
    }
    false
}

/// In a row's last step, `next(x)` is the `finally` of `x`, as it is at the horizon.
fn end_with_finally(model: &mut Model, inner: TermId) -> Outcome<()> {
    for id in model.terms_under(vec![inner]) {
        let Form::Reference(read, _) = model.terms[id].form else { continue };
        let definition = &model.definitions[read];
        let Some((last, is_over)) = definition.finally.zip(model.endings[definition.entity]) else { continue };
        if matches!(model.terms[last].form, Form::Constant(0.0)) {
            continue;
        }
        let parts = model.terms_under(vec![last]);
        let is_index = |part: &TermId| matches!(model.terms[*part].form, Form::Variable(read) if definition.indices.iter().any(|own| own.variable == read));
        if parts.iter().any(is_index) {
            let fault = error("with `until`, what follows `finally` cannot read an index").at(&model.terms[last].span);
            return Err(fault.hint("end it with `finally 0`, and add this value in the row's last step").into());
        }
        let reference = model.add(model.terms[id].clone());
        model.terms[id].form = Form::If(is_over, last, reference);
    }
    Ok(())
}

impl Model {
    fn add(&mut self, term: Term) -> TermId {
        self.terms.push(term);
        self.terms.len() - 1
    }

    /// Whether rows of `from` can end while their ancestor `to` goes on.
    pub(super) fn ends_below(&self, from: EntityId, to: EntityId) -> bool {
        self.endings[from].is_some_and(|is_over| !self.entities.is_within(to, self.terms[is_over].entity))
    }

    fn unless_over(&mut self, entity: EntityId, term: TermId, over: Form) -> TermId {
        let Some(is_over) = self.endings[entity] else { return term };
        let own = self.terms[term].clone();
        let entity = own.entity.max(self.terms[is_over].entity);
        let over = self.add(Term { form: over, entity: ROOT, ..own.clone() });
        self.add(Term { form: Form::If(is_over, over, term), entity, ..own })
    }

    /// Whether a term is the test that a row is over.
    pub fn is_end_of_row(&self, term: TermId) -> bool {
        self.endings.contains(&Some(term))
    }
}
