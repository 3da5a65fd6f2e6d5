//! A ledger is an indexed value whose entries age: `held[age] = previous(held[age - 1]) * staying`. Each entry can be
//! stored over its own past only once the next entry has read that past, so the quick order is from the last entry to
//! the first. Both evaluators take a sum over such a ledger in that order, whichever way its range is written.

use super::operation::Binary;
use super::term::{Form, Order, TermId};
use super::{DefinitionId, Model};
use indexmap::IndexSet;

pub(super) fn order_sums(model: &mut Model) {
    let ledgers = ledgers(model);
    if ledgers.is_empty() {
        return;
    }
    for id in 0..model.terms.len() {
        let Form::Range { operation: Binary::Add, variable, low, high, term, .. } = model.terms[id].form else {
            continue;
        };
        let is_variable = |index: &TermId| matches!(model.terms[*index].form, Form::Variable(own) if own == variable);
        let reads_ledger = |part: &TermId| matches!(&model.terms[*part].form, Form::Reference(read, indices) if ledgers.contains(read) && indices.iter().any(is_variable));
        if model.terms_under(vec![term]).iter().any(reads_ledger) && is_constant(model, low) && is_constant(model, high)
        {
            model.terms[id].form =
                Form::Range { operation: Binary::Add, variable, low, high, term, order: Order::Falling };
        }
    }
}

/// The indexed values that read the past of an entry at a lower index, and those that read them.
fn ledgers(model: &Model) -> IndexSet<DefinitionId> {
    let is_lower = |index: &TermId| matches!(model.terms[*index].form, Form::Binary(Binary::Subtract, left, _) if matches!(model.terms[left].form, Form::Variable(_)));
    let reads_lower =
        |id: &TermId| matches!(&model.terms[*id].form, Form::Reference(_, indices) if indices.iter().any(is_lower));
    let ages = |id: &TermId| matches!(model.terms[*id].form, Form::Previous(inner, _) if reads_lower(&inner));
    let indexed = model.definitions.iter().enumerate().filter(|(_, definition)| !definition.indices.is_empty());
    let parts: Vec<_> = indexed.map(|(id, definition)| (id, model.terms_under(vec![definition.value]))).collect();
    let mut ledgers: IndexSet<_> =
        parts.iter().filter(|(_, terms)| terms.iter().any(ages)).map(|(id, _)| *id).collect();
    loop {
        let reads = |id: &TermId| matches!(model.terms[*id].form, Form::Reference(read, _) if ledgers.contains(&read));
        let is_new = |(id, terms): &&(DefinitionId, Vec<TermId>)| !ledgers.contains(id) && terms.iter().any(reads);
        let Some((reader, _)) = parts.iter().find(is_new) else { return ledgers };
        ledgers.insert(*reader);
    }
}

/// Whether the compiler knows its value, and so writes the range out. A loop always runs upwards.
fn is_constant(model: &Model, bound: TermId) -> bool {
    let mut read = IndexSet::from([bound]);
    for position in 0.. {
        let Some(form) = read.get_index(position).map(|term| &model.terms[*term].form) else { break };
        match form {
            Form::Reference(id, indices) if indices.is_empty() && model.definitions[*id].terms().len() == 1 => {
                read.insert(model.definitions[*id].value);
            }
            Form::Constant(_) | Form::Unary(..) | Form::Binary(..) | Form::If(..) | Form::Inlined { .. } => {
                read.extend(form.operands());
            }
            _ => return false,
        }
    }
    true
}
