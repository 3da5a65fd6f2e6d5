//! Which definitions and branches the `test` blocks have evaluated.

use crate::engine::Evaluator;
use crate::model::term::Form as Typed;
use crate::syntax::ast::{self, Expression, Form, FunctionBody, Member};
use crate::syntax::source::{Source, Span};
use crate::syntax::with_stack;
use std::collections::{BTreeSet, HashMap};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::sync::{Arc, Mutex, PoisonError};

/// Files are known by their text, so that a built-in file and its copy on disk count as one.
#[derive(Default)]
pub struct Coverage(Mutex<HashMap<u64, Reached>>);

#[derive(Default)]
struct Reached {
    starts: BTreeSet<usize>,
    /// The start of an `if`, and the position of one of its branches, counted from the last.
    branches: BTreeSet<(usize, usize)>,
}

/// How much of some files was reached, and what was not.
#[derive(Default)]
pub struct Report {
    pub definitions: usize,
    pub branches: usize,
    pub missed: Vec<(Span, String)>,
}

fn key(source: &Source) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(&source.text)
}

impl Coverage {
    pub(super) fn record(&self, evaluator: &Evaluator) {
        let (terms, mut files) = (&evaluator.model.terms, self.0.lock().unwrap_or_else(PoisonError::into_inner));
        let mut keys: HashMap<*const Source, u64> = HashMap::new();
        for (id, term) in terms.iter().enumerate().filter(|(id, _)| evaluator.reached[*id]) {
            let key = *keys.entry(Arc::as_ptr(&term.span.source)).or_insert_with(|| key(&term.span.source));
            let reached = files.entry(key).or_default();
            reached.starts.insert(term.span.start);
            let rest = |id: &usize| {
                if let Typed::If(_, _, no) = terms[*id].form {
                    Some(no).filter(|_| terms[*id].span == term.span)
                } else {
                    None
                }
            };
            let (position, [failed, held]) = (std::iter::successors(Some(id), rest).count() - 1, evaluator.taken[id]);
            if term.span.text().trim_start_matches(['(', ' ', '\n']).starts_with("if") {
                reached.branches.extend(held.then_some((term.span.start, position)));
                reached.branches.extend((failed && position == 1).then_some((term.span.start, 0)));
            }
        }
    }

    pub fn report(&self, files: &[&Arc<ast::File>]) -> Report {
        let (mut all, mut report) = (self.0.lock().unwrap_or_else(PoisonError::into_inner), Report::default());
        for file in files {
            let reached = all.entry(key(&file.source)).or_default();
            let blocks =
                file.rules.iter().chain(&file.amendments).chain(file.entities.iter().map(|entity| &entity.block));
            let free = file.functions.iter().cloned().map(Member::Function);
            for member in blocks.flat_map(|block| block.members.iter().cloned()).chain(free) {
                for (name, formula) in inner_formulas(&member) {
                    report.count(formula, &formula.span, name, reached);
                }
                let Some((name, formula)) = formula_of(&member) else { continue };
                let span = if let Member::Change(change) = &member { &change.span } else { &formula.span };
                report.count(formula, span, name, reached);
            }
        }
        report.missed.sort_by_key(|(span, _)| (span.source.name.clone(), span.start));
        report
    }
}

fn formula_of(member: &Member) -> Option<(String, &Expression)> {
    // Once it is written out, a function that gives back its argument leaves nothing to reach.
    let is_argument = |formula: &Expression, argument: &ast::Name| formula.span.text() == argument.text;
    Some(match member {
        Member::Change(change) if change.variables.iter().any(|name| is_argument(&change.body.value, name)) => {
            return None;
        }
        Member::Formula(formula) => (format!("`{}`", formula.path), &formula.body.value),
        Member::Change(change) => (format!("the change of `{}`", change.path), &change.body.value),
        Member::Result(name, formula, _) => (format!("the result `{}`", name.text), formula),
        Member::Check(check) => (format!("the check `{}`", check.condition.span.one_line()), &check.condition),
        Member::Function(function) => match &function.body {
            FunctionBody::Formula(formula)
                if function.parameters.iter().any(|(name, _)| is_argument(formula, name)) =>
            {
                return None;
            }
            FunctionBody::Formula(formula) => (format!("the function `{}`", function.name.text), formula),
            FunctionBody::Script(_) => return None,
        },
        _ => return None,
    })
}

/// The formulas of a statement that has several.
fn inner_formulas(member: &Member) -> Vec<(String, &Expression)> {
    match member {
        Member::Moves(moves) => {
            moves.moves.iter().map(|own| (format!("the move to `{}`", own.to.text), &own.rate)).collect()
        }
        _ => vec![],
    }
}

impl Report {
    fn count(&mut self, formula: &Expression, span: &Span, name: String, reached: &Reached) {
        self.definitions += 1;
        if reached.starts.range(span.start..span.end).next().is_some() {
            self.walk(formula, &name, reached);
        } else {
            self.missed.push((formula.span.clone(), name));
        }
    }

    fn walk(&mut self, expression: &Expression, name: &str, reached: &Reached) {
        let parts: Vec<&Expression> = match &expression.form {
            Form::If(branches, otherwise) => {
                let mut parts: Vec<&Expression> = branches.iter().map(|(condition, _)| condition).collect();
                for (position, branch) in
                    [&**otherwise].into_iter().chain(branches.iter().rev().map(|(_, value)| value)).enumerate()
                {
                    self.branches += 1;
                    if reached.branches.contains(&(expression.span.start, position)) {
                        parts.push(branch);
                    } else {
                        self.missed
                            .push((branch.span.clone(), format!("the branch `{}` of {name}", branch.span.one_line())));
                    }
                }
                parts
            }
            Form::Index(_, parts) | Form::List(parts) => parts.iter().collect(),
            Form::Call(call) => call.arguments.iter().chain(&call.filter).collect(),
            Form::Negate(part) | Form::Not(part) | Form::As(part, _) => vec![part],
            Form::Chain(first, rest) => rest.iter().map(|(_, part)| part).chain([&**first]).collect(),
            Form::Dated(periods) => periods.iter().map(|(_, part)| part).collect(),
            Form::Quantity(_) | Form::Date(_) | Form::Text(_) | Form::Boolean(_) | Form::Name(_) => vec![],
        };
        parts.into_iter().for_each(|part| with_stack(|| self.walk(part, name, reached)));
    }
}
