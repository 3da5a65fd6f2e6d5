//! Builds `states` and the moves between them from the grammar's output.

use super::ast::{Move, Moves, State};
use super::expression::{expression, inner_expression};
use super::node::{Built, Node, Rule};

pub(super) fn state(node: &Node) -> Built<State> {
    let by_duration = node.find(Rule::by_duration);
    let opening_duration = |clause: &Node| Ok((clause.name()?, expression(&clause.need(Rule::addition)?)?));
    Ok(State {
        name: node.name()?,
        duration: by_duration.as_ref().map(Node::name).transpose()?,
        longest: by_duration.map_or(Ok(None), |clause| clause.optional(Rule::addition, expression))?,
        initially: node.optional(Rule::initially, inner_expression)?,
        opening_duration: node.optional(Rule::opening_duration, opening_duration)?,
        span: node.span(),
    })
}

pub(super) fn moves(node: &Node) -> Built<Moves> {
    let mut moves = vec![];
    let mut is_simultaneous = false;
    for child in node.children() {
        if child.rule() == Rule::movement {
            moves.push(Move {
                to: child.name()?,
                name: child.all(Rule::name).nth(1).map(|name| name.as_name()),
                rate: inner_expression(&child)?,
                kept: child.optional(Rule::keeping, Node::name)?,
                is_simultaneous,
                span: child.span(),
            });
        }
        is_simultaneous = child.rule() == Rule::k_and;
    }
    Ok(Moves { from: node.name()?, moves })
}
