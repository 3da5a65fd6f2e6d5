//! Builds `test` blocks from the grammar's output.

use super::ast::{Expectation, Statement, Test, TestRow};
use super::declaration::severity;
use super::expression::{date, expression, inner_expression, quantity};
use super::parser::{Built, Node, Rule};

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
        let step = expect.optional(Rule::at_step, |at| expression(&at.need(Rule::quantity)?))?;
        let tolerance = expect.optional(Rule::within, |within| Ok(quantity(&within.need(Rule::quantity)?)?.value))?;
        let expectation = |statement| Expectation { statement, step: step.clone(), tolerance };
        test.expectations.extend(statements(&expect)?.into_iter().map(expectation));
    }
    Ok(test)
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
