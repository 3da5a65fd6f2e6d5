//! Builds `test` blocks from the grammar's output.

use super::ast::{Expectation, Expression, Form, Operator, Statement, Test, TestRow, Tolerance};
use super::diagnostic::error;
use super::expression::{date, expression, inner_expression, operator, quantity};
use super::node::{Built, Node, Rule, severity};

pub(super) fn test(node: &Node) -> Built<Test> {
    let names = |rule| node.find(rule).map_or_else(Vec::new, |clause| clause.names());
    let mut test = Test {
        title: node.need(Rule::text)?.as_text().text,
        rules: names(Rule::test_rules),
        amendments: node
            .optional(Rule::test_with, |with| {
                Ok(with.need(Rule::paths)?.children().map(|path| path.as_name()).collect())
            })?
            .unwrap_or_default(),
        length: node.optional(Rule::test_length, |length| expression(&length.need(Rule::quantity)?))?,
        step: node.find(Rule::test_length).and_then(|length| length.find(Rule::step_name)).map(|step| step.as_name()),
        date: node.optional(Rule::test_date, |clause| date(&clause.need(Rule::date)?))?,
        scenarios: node.optional(Rule::test_scenarios, scenarios)?,
        is_under_solvency: node.has(Rule::test_solvency),
        rows: vec![],
        givens: vec![],
        expectations: vec![],
        failures: vec![],
        span: node.span(),
    };
    for given in node.all(Rule::given) {
        test.rows.extend(given.optional(Rule::row, row)?);
        test.givens.extend(statements(&given)?);
    }
    for expect in node.all(Rule::expect) {
        test.failures.extend(expect.find(Rule::text).map(|text| (severity(&expect), text.as_text())));
        for claim in expect.all(Rule::claims).flat_map(|claims| claims.all(Rule::claim)) {
            test.expectations.extend(expectations(&expect, &claim)?);
        }
    }
    Ok(test)
}

fn scenarios(clause: &Node) -> Built<usize> {
    let count = quantity(&clause.need(Rule::quantity)?)?;
    if count.value.fract() != 0.0 || !count.is_bare() {
        return Err(error("scenarios are counted in whole numbers")
            .at(&clause.span())
            .hint("write `in 200 scenarios`"));
    }
    Ok(count.value as usize)
}

/// `0 < x <= 1` makes two. The subject of each is the side that is not a plain value, whose unit the other then takes.
fn expectations(expect: &Node, claim: &Node) -> Built<Vec<Expectation>> {
    let row = expect.optional(Rule::row, row)?;
    let step = expect.optional(Rule::at_step, |at| expression(&at.need(Rule::quantity)?))?;
    let tolerance = expect.optional(Rule::within, tolerance)?;
    let is_change = claim.has(Rule::k_change);
    let mut sides = claim.each(Rule::addition, expression)?;
    sides.extend(claim.optional(Rule::expression, expression)?);
    let mut relations: Vec<Operator> = claim.all(Rule::comparator).map(|sign| operator(&sign)).collect();
    relations.extend(claim.has(Rule::equals).then_some(Operator::Equal));
    let expectation = |(pair, relation): (&[Expression], Operator)| {
        let is_reversed = relation != Operator::Equal && matches!(pair[0].form, Form::Quantity(_) | Form::Date(_));
        let [subject, value] = if is_reversed { [1, 0] } else { [0, 1] }.map(|side| pair[side].clone());
        let relation = if is_reversed { relation.mirrored() } else { relation };
        let statement = Statement { row: row.clone(), subject, value };
        Expectation { statement, relation, is_change, step: step.clone(), tolerance }
    };
    Ok(sides.windows(2).zip(relations).map(expectation).collect())
}

fn tolerance(within: &Node) -> Built<Tolerance> {
    let size = quantity(&within.need(Rule::quantity)?)?.value;
    Ok(if within.has(Rule::k_standard) { Tolerance::StandardErrors(size) } else { Tolerance::Amount(size) })
}

fn row(node: &Node) -> Built<TestRow> {
    let mut ids = node.all(Rule::text).map(|id| id.as_text());
    Ok(TestRow { entity: node.name()?, id: ids.next().ok_or_else(|| node.incomplete())?, parent: ids.next() })
}

fn statements(node: &Node) -> Built<Vec<Statement>> {
    let row = node.optional(Rule::row, row)?;
    let statement = |node: &Node| {
        let subject = expression(&node.need(Rule::addition)?)?;
        Ok(Statement { row: row.clone(), subject, value: inner_expression(node)? })
    };
    Ok(node.optional(Rule::statements, |list| list.each(Rule::statement, statement))?.unwrap_or_default())
}
