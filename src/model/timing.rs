//! Marks what varies by date and by scenario, and checks that every value read at another date exists there.

use super::term::{Form, TermId, Terms};
use super::{Definition, DefinitionId, Domain, Kind, Measure, Model, ROOT};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, warning};
use smallvec::smallvec;

pub(super) fn analyse(model: &mut Model) -> Outcome<()> {
    let by_date = dated(model);
    let by_scenario = spread(model, |model, form| match form {
        Form::Series(_) | Form::ZeroCoupon(_) => None,
        _ => Some(through(model, form, Definition::terms)),
    });
    for (id, term) in model.terms.iter_mut().enumerate() {
        (term.by_date, term.by_scenario) = (by_date[id], by_scenario[id].is_some());
    }
    let over_time = spread(model, |model, form| match form {
        Form::Total(_) | Form::Final(_) | Form::Opening(_) | Form::Rows { .. } => None,
        _ => Some(through(model, form, Definition::terms)),
    });
    let is_tabulated = |id: &DefinitionId| {
        let (definition, term) = (&model.definitions[*id], model.definitions[*id].value);
        let is_fixed =
            !by_date[term] && by_scenario[term].or(over_time[term]).is_none() && definition.terms().len() == 1;
        is_fixed && !definition.indices.is_empty() && definition.entity == ROOT && !model.reads_itself(*id)
    };
    model.tabulated = (0..model.definitions.len()).filter(is_tabulated).collect();
    let mut faults = Faults::default();
    check_shifts(model, &mut faults);
    check_constants(model, &mut faults);
    let scripts = model.live_terms().into_iter().map(|id| &model.terms[id]);
    let slow = scripts.filter(|term| matches!(term.form, Form::Script(..)) && term.by_scenario).map(|term| {
        warning("this script function runs in every scenario")
            .label(&term.span, "its arguments vary by scenario")
            .hint("scripts are far slower than rules: write it as a rule or a table, or round its arguments")
    });
    model.warnings.extend(slow.collect::<Vec<_>>());
    faults.or(())
}

/// For each term, whether it varies by date.
pub(super) fn dated(model: &Model) -> Vec<bool> {
    let marks = spread(model, |model, form| match form {
        Form::StepNumber | Form::Series(_) | Form::ZeroCoupon(_) => None,
        Form::Previous(..) | Form::Next(_) | Form::Running { .. } => None,
        Form::Statistic(statistic) => Some(smallvec![model.statistics[*statistic].term]),
        Form::Opening(_) | Form::Final(_) | Form::Total(_) => Some(smallvec![]),
        Form::Reference(id, _) if model.definitions[*id].initially.or(model.definitions[*id].finally).is_some() => None,
        _ => Some(through(model, form, |definition| smallvec![definition.value])),
    });
    marks.iter().map(Option::is_some).collect()
}

pub(super) fn has_opening(model: &Model, term: Option<TermId>) -> bool {
    term.is_some_and(|term| without_opening(model)[term].is_none())
}

/// Spreads a mark from each term to those that read it. `reads` gives the terms from which a form takes the mark, or
/// nothing if it bears the mark itself. For each marked term, the result holds the term that passed the mark to it.
fn spread(model: &Model, reads: impl Fn(&Model, &Form) -> Option<Terms>) -> Vec<Option<TermId>> {
    let mut readers = vec![Terms::new(); model.terms.len()];
    let (mut marks, mut waiting) = (vec![None; model.terms.len()], std::collections::VecDeque::new());
    for (id, term) in model.terms.iter().enumerate() {
        match reads(model, &term.form) {
            Some(operands) => operands.into_iter().for_each(|operand| readers[operand].push(id)),
            None => waiting.push_back((id, id)),
        }
    }
    while let Some((id, cause)) = waiting.pop_front() {
        if marks[id].is_none() {
            marks[id] = Some(cause);
            waiting.extend(readers[id].iter().map(|reader| (*reader, id)));
        }
    }
    marks
}

fn through(model: &Model, form: &Form, parts: impl Fn(&Definition) -> Terms) -> Terms {
    let mut terms = form.operands();
    if let Form::Reference(id, _) = form {
        terms.extend(parts(&model.definitions[*id]));
    }
    terms
}

fn without_opening(model: &Model) -> Vec<Option<TermId>> {
    spread(model, |model, form| match form {
        Form::Previous(..) => None,
        Form::Statistic(statistic) if model.terms[model.statistics[*statistic].term].by_date => None,
        Form::Opening(_) | Form::Final(_) | Form::Total(_) | Form::Running { .. } | Form::Next(_) => Some(smallvec![]),
        _ => Some(through(model, form, |definition| {
            Terms::from_iter(definition.initially.is_none().then_some(definition.value))
        })),
    })
}

fn check_shifts(model: &Model, faults: &mut Faults) {
    let no_opening = without_opening(model);
    let no_sequel = spread(model, |model, form| match form {
        Form::Next(_) | Form::Series(_) | Form::ZeroCoupon(_) | Form::Running { .. } | Form::Statistic(_) => None,
        Form::Opening(_) | Form::Final(_) | Form::Total(_) | Form::Previous(..) => Some(smallvec![]),
        _ => Some(through(model, form, |definition| {
            Terms::from_iter(definition.finally.is_none().then_some(definition.value))
        })),
    });
    let shifted = spread(model, |_, form| match form {
        Form::Previous(..) | Form::Next(_) => None,
        Form::Opening(_) | Form::Final(_) | Form::Total(_) | Form::Running { .. } => Some(smallvec![]),
        _ => Some(form.operands()),
    });
    for id in model.live_terms() {
        let term = &model.terms[id];
        let fault = match term.form {
            Form::Previous(inner, _) | Form::Next(inner) if shifted[inner].is_some() => Some(
                error("`previous` and `next` cannot be nested")
                    .at(&term.span)
                    .hint("give the inner value a name of its own; two steps back is `previous(x, 2)`"),
            ),
            Form::Previous(inner, _) | Form::Opening(inner) => lacks(model, &no_opening, id, inner, "initially"),
            Form::Next(inner) => lacks(model, &no_sequel, id, inner, "finally"),
            _ => None,
        };
        fault.into_iter().for_each(|fault| faults.push(fault));
    }
    for definition in &model.definitions {
        let opening = definition.initially.and_then(|term| lacks(model, &no_opening, term, term, "initially"));
        let sequel = definition.finally.and_then(|term| lacks(model, &no_sequel, term, term, "finally"));
        opening.into_iter().chain(sequel).for_each(|fault| faults.push(fault));
    }
}

/// The error for reading `inner` before the first step or after the last, if it has no value there.
fn lacks(model: &Model, marks: &[Option<TermId>], reader: TermId, inner: TermId, clause: &str) -> Option<Diagnostic> {
    marks[inner]?;
    let when = if clause == "initially" { "opening value" } else { "value after the last step" };
    let trail = std::iter::successors(Some(inner), |term| marks[*term].filter(|cause| cause != term));
    let culprit = trail.filter_map(|term| match &model.terms[term].form {
        Form::Reference(id, indices) if indices.iter().all(|index| marks[*index].is_none()) => {
            Some(&model.definitions[*id])
        }
        _ => None,
    });
    let span = &model.terms[reader].span;
    Some(match culprit.into_iter().next() {
        Some(definition) => error(format!("`{}` has no {when}", definition.name))
            .label(span, "it is read here")
            .label(&definition.span, "and defined here")
            .hint(format!("end its formula with `{clause} 0`, or with another value")),
        None => error(format!("this formula has no {when}"))
            .at(span)
            .hint(format!("give it a name of its own, and end its formula with `{clause} 0`")),
    })
}

fn check_constants(model: &Model, faults: &mut Faults) {
    let mut fixed = |id: TermId, what: &str| {
        let term = &model.terms[id];
        if term.by_date || term.by_scenario {
            let fault = error(format!("{what} cannot vary by date or scenario")).at(&term.span);
            faults.push(fault.hint("use numbers and parameters only"));
        }
    };
    for table in &model.tables {
        let cells = table.rows.iter().flat_map(|(keys, value)| keys.iter().chain([value]));
        cells.chain(&table.otherwise).for_each(|cell| fixed(*cell, "the cells of a table"));
    }
    for index in model.definitions.iter().flat_map(|definition| &definition.indices) {
        if let Domain::Range(low, high) = index.domain {
            [low, high].into_iter().for_each(|bound| fixed(bound, "the range of an index"));
        }
    }
    for statistic in &model.statistics {
        if let Measure::Quantile(level) = statistic.measure {
            fixed(level, "the level of a quantile");
        }
    }
    fixed(model.opening_rate.1, "the opening curve");
    for (_, result) in model.of_kind(Kind::Result) {
        let term = &model.terms[result.value];
        if term.by_scenario {
            let fault = error(format!("the result `{}` varies by scenario", result.name)).at(&term.span);
            faults.push(fault.hint("write it as `mean(...)`, or with `central`, `quantile` or `probability`"));
        } else if term.by_date {
            let fault = error(format!("the result `{}` has one value for each date", result.name)).at(&term.span);
            let mut fault = fault
                .hint("inside `mean(...)`, take a `present_value(...)`, `total(...)`, `opening(...)` or `final(...)`");
            if model.endings.iter().any(Option::is_some) {
                fault =
                    fault.hint("with `until`, a sum over rows varies by date; `opening(sum(...))` counts every row");
            }
            faults.push(fault);
        }
    }
}

impl Definition {
    pub fn terms(&self) -> Terms {
        [Some(self.value), self.initially, self.finally].into_iter().flatten().collect()
    }
}

impl Model {
    pub fn has_opening(&self, id: DefinitionId) -> bool {
        self.definitions[id].initially.is_some() || without_opening(self)[self.definitions[id].value].is_none()
    }

    /// Whether a definition reads itself, directly or through others.
    pub fn reads_itself(&self, id: DefinitionId) -> bool {
        let mut read = indexmap::IndexSet::new();
        let mut next = Some(id);
        for position in 0.. {
            let Some(reader) = next else { break };
            let terms = self.terms_under(self.definitions[reader].terms().to_vec());
            read.extend(terms.into_iter().filter_map(|term| {
                if let Form::Reference(other, _) = self.terms[term].form { Some(other) } else { None }
            }));
            next = read.get_index(position).copied();
        }
        read.contains(&id)
    }

    /// Whether a term takes a projection to compute, although it does not vary by date.
    pub fn sums_over_time(&self, term: TermId) -> bool {
        let mut read = indexmap::IndexSet::from([term]);
        for position in 0.. {
            let Some(form) = read.get_index(position).map(|term| &self.terms[*term].form) else { break };
            if matches!(form, Form::Total(_) | Form::Final(_) | Form::Next(_)) {
                return true;
            }
            read.extend(through(self, form, Definition::terms));
        }
        false
    }

    /// The terms in force. The list also holds those of formulas that were replaced.
    pub fn live_terms(&self) -> Vec<TermId> {
        let mut roots: Vec<TermId> = self.definitions.iter().flat_map(Definition::terms).collect();
        roots.extend(self.checks.iter().map(|check| check.condition));
        roots.extend(self.checks.iter().flat_map(|check| check.message.iter().filter_map(|(_, value)| *value)));
        roots.extend(self.statistics.iter().map(|statistic| statistic.term));
        roots.extend(self.probes.iter().flat_map(|(subjects, expected)| subjects.iter().chain(expected)));
        self.terms_under(roots)
    }

    /// These terms and all their parts, in the order in which they were written.
    pub fn terms_under(&self, mut waiting: Vec<TermId>) -> Vec<TermId> {
        let mut found = rustc_hash::FxHashSet::default();
        while let Some(id) = waiting.pop() {
            if found.insert(id) {
                waiting.extend(self.terms[id].form.operands());
            }
        }
        let mut found = Vec::from_iter(found);
        found.sort_unstable();
        found
    }
}
