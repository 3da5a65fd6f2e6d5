//! Builds rules, amendments and their members from the grammar's output.

use super::ast::*;
use super::diagnostic::{Faults, Outcome};
use super::expression::{binding, expression, inner_expression, path, unit};
use super::node::{Built, Node, Rule, severity};
use super::{states, test_block};
use std::sync::Arc;

pub(super) fn file(node: &Node) -> Outcome<File> {
    fn collect<T>(node: &Node, rule: Rule, faults: &mut Faults, build: impl Fn(&Node) -> Outcome<T>) -> Vec<Arc<T>> {
        node.all(rule).filter_map(|child| faults.keep(build(&child))).map(Arc::new).collect()
    }
    let mut faults = Faults::default();
    let file = File {
        source: node.source.clone(),
        rules: collect(node, Rule::rule_block, &mut faults, block),
        amendments: collect(node, Rule::amendment, &mut faults, block),
        entities: collect(node, Rule::entity, &mut faults, entity),
        enumerations: collect(node, Rule::enumeration, &mut faults, |node| {
            Ok(Enumeration { name: node.name()?, values: node.names(), span: node.span() })
        }),
        functions: collect(node, Rule::function, &mut faults, |node| Ok(function(node)?)),
        tables: collect(node, Rule::table, &mut faults, |node| Ok(table(node)?)),
        tests: collect(node, Rule::test, &mut faults, |node| Ok(test_block::test(node)?)),
    };
    faults.or(file)
}

fn entity(node: &Node) -> Outcome<Entity> {
    let block = Block { entity: Some(node.name()?), ..block(node)? };
    Ok(Entity { parent: node.all(Rule::name).nth(1).map(|parent| parent.as_name()), block: Arc::new(block) })
}

fn block(node: &Node) -> Outcome<Block> {
    let mut faults = Faults::default();
    let members = node.children().filter_map(|child| faults.keep(members(&child))).flatten().collect();
    let subject = node.find(Rule::for_clause);
    faults.or(Block {
        name: node.name()?,
        citation: node.find(Rule::text).map(|text| text.as_text().text),
        entity: subject.as_ref().and_then(|clause| clause.find(Rule::name)).map(|name| name.as_name()),
        is_for_any_entity: subject.is_some_and(|clause| clause.has(Rule::k_any)),
        fallback: node.find(Rule::fallback).and_then(|clause| clause.find(Rule::name)).map(|name| name.as_name()),
        after: node.find(Rule::after).map_or_else(Vec::new, |after| after.names()),
        members,
        span: node.span(),
    })
}

/// One statement can declare several names.
fn members(node: &Node) -> Built<Vec<Member>> {
    let span = node.span();
    let paths = || node.need(Rule::paths)?.each(Rule::path, path);
    Ok(match node.rule() {
        Rule::uses => node.need(Rule::paths)?.children().map(|name| Member::Use(name.as_name())).collect(),
        Rule::series => node.names().into_iter().map(|name| Member::Series(name, span.clone())).collect(),
        Rule::output => paths()?.into_iter().map(Member::Output).collect(),
        Rule::needs => {
            let unit = unit(&node.need(Rule::unit)?)?;
            paths()?.into_iter().map(|path| Member::Needs(path, unit.clone(), span.clone())).collect()
        }
        Rule::column | Rule::param => paths()?.into_iter().map(|path| input(node, path)).collect::<Built<_>>()?,
        Rule::table => vec![Member::Table(Arc::new(table(node)?))],
        Rule::function => vec![Member::Function(Arc::new(function(node)?))],
        Rule::result => vec![Member::Result(node.name()?, Arc::new(inner_expression(node)?), span)],
        Rule::check => vec![Member::Check(Arc::new(Check {
            condition: inner_expression(node)?,
            severity: severity(node),
            message: node.need(Rule::text)?.as_text(),
            span,
        }))],
        Rule::formula => vec![Member::Formula(Arc::new(Formula {
            path: path(&node.need(Rule::path)?)?,
            indices: node.each(Rule::binding, binding)?,
            body: body(&node.need(Rule::body)?)?,
            span,
        }))],
        Rule::change => vec![Member::Change(change(node)?)],
        Rule::instance => vec![Member::Instance(Arc::new(instance(node)?))],
        Rule::states => vec![Member::States(node.each(Rule::state, states::state)?.into())],
        Rule::moves => vec![Member::Moves(Arc::new(states::moves(node)?))],
        Rule::until => vec![Member::Until(Arc::new(inner_expression(node)?), span)],
        _ => vec![],
    })
}

fn change(node: &Node) -> Built<Arc<Change>> {
    Ok(Arc::new(Change {
        verb: match (node.has(Rule::k_adjust), node.has(Rule::k_replace)) {
            (true, _) => Verb::Adjust,
            (_, true) => Verb::Replace,
            _ => Verb::Set,
        },
        path: path(&node.need(Rule::path)?)?,
        variables: node.find(Rule::variables).map_or_else(Vec::new, |variables| variables.names()),
        body: body(&node.need(Rule::body)?)?,
        span: node.span(),
    }))
}

fn instance(node: &Node) -> Built<Instance> {
    Ok(Instance {
        rule: node.name()?,
        name: node.all(Rule::name).nth(1).map(|name| name.as_name()),
        amendments: node.find(Rule::with_clause).map_or_else(Vec::new, |clause| clause.names()),
        values: node.optional(Rule::bound_values, |values| values.each(Rule::bound_value, change))?.unwrap_or_default(),
    })
}

fn input(node: &Node, path: Path) -> Built<Member> {
    let holder = node.find(Rule::otherwise).unwrap_or_else(|| node.clone());
    Ok(Member::Input(Arc::new(Input {
        path,
        is_column: node.rule() == Rule::column,
        unit: node.optional(Rule::unit, unit)?,
        default: holder.optional(Rule::expression, expression)?.map(Body::plain),
        is_optional: node.has(Rule::optional),
        limits: node.optional(Rule::limits, limits)?,
        span: node.span(),
    })))
}

fn limits(node: &Node) -> Built<Limits> {
    let mut bounds = node.each(Rule::signed, expression)?.into_iter();
    let low = if node.has(Rule::k_most) { None } else { bounds.next() };
    Ok(Limits { low, high: bounds.next(), span: node.span() })
}

fn body(node: &Node) -> Built<Arc<Body>> {
    Ok(Arc::new(Body {
        value: inner_expression(node)?,
        initially: node.optional(Rule::initially, inner_expression)?,
        finally: node.optional(Rule::finally, inner_expression)?,
    }))
}

fn function(node: &Node) -> Built<Function> {
    Ok(Function {
        name: node.name()?,
        parameters: node.each(Rule::parameter, |node| Ok((node.name()?, node.optional(Rule::unit, unit)?)))?,
        unit: node.optional(Rule::unit, unit)?,
        body: match node.find(Rule::text) {
            Some(file) => FunctionBody::Script(file.as_text()),
            None => FunctionBody::Formula(inner_expression(node)?),
        },
        span: node.span(),
    })
}

fn table(node: &Node) -> Built<Table> {
    let key = |node: &Node| {
        let matching = match (node.has(Rule::k_banded), node.has(Rule::k_interpolated)) {
            (true, _) => Matching::Banded,
            (_, true) => Matching::Interpolated,
            _ => Matching::Exact,
        };
        let unit = unit(&node.need(Rule::unit)?)?;
        let first = node.find(Rule::digits).and_then(|digits| digits.text().replace('_', "").parse().ok());
        Ok(TableKey { name: node.name()?, unit, first, matching, extended: node.has(Rule::k_extended) })
    };
    let row = |node: &Node| {
        let comma = node.span().start.saturating_sub(1);
        if let Some(fault) = super::recovery::decimal_comma(node.source, comma) {
            return Err(fault.hint("if a new row starts here, put a space after the comma"));
        }
        let keys = node.find(Rule::row_keys).unwrap_or_else(|| node.clone());
        Ok((keys.each(Rule::addition, expression)?, inner_expression(node)?))
    };
    Ok(Table {
        name: node.name()?,
        keys: node.each(Rule::table_key, key)?,
        unit: unit(&node.need(Rule::unit)?)?,
        limits: node.optional(Rule::limits, limits)?,
        otherwise: node.optional(Rule::otherwise, inner_expression)?,
        rows: node.optional(Rule::table_rows, |rows| rows.each(Rule::table_row, row))?.unwrap_or_default(),
        span: node.span(),
    })
}
