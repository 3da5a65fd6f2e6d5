//! Builds expressions from the grammar's output.

use super::ast::{Binding, Call, Expression, Form, Name, Operator, Path, Period, Quantity, UnitName};
use super::diagnostic::error;
use super::node::{Built, Node, Rule};
use super::stack::with_stack;

pub(super) fn expression(node: &Node) -> Built<Expression> {
    // Most levels of precedence hold a single child.
    let mut node = node.clone();
    while is_level(node.rule()) {
        let mut children = node.children();
        match (children.next(), children.next()) {
            (Some(only), None) => node = only,
            _ => break,
        }
    }
    with_stack(|| Ok(Expression { form: form(&node)?, span: node.span() }))
}

fn is_level(rule: Rule) -> bool {
    use Rule::*;
    matches!(
        rule,
        expression
            | disjunction
            | conjunction
            | negation
            | comparison
            | conversion
            | addition
            | product
            | power
            | signed
    )
}

fn form(node: &Node) -> Built<Form> {
    let boxed = |rule| Ok(Box::new(expression(&node.need(rule)?)?));
    Ok(match node.rule() {
        Rule::conditional => {
            let mut parts = node.each(Rule::expression, expression)?;
            let otherwise = parts.pop().ok_or_else(|| node.incomplete())?;
            let mut parts = parts.into_iter();
            Form::If(std::iter::from_fn(|| parts.next().zip(parts.next())).collect(), Box::new(otherwise))
        }
        Rule::dated => dated(node)?,
        Rule::disjunction | Rule::conjunction | Rule::comparison | Rule::addition | Rule::product => chain(node)?,
        Rule::negation => Form::Not(boxed(Rule::comparison)?),
        Rule::conversion => Form::As(boxed(Rule::addition)?, unit(&node.need(Rule::unit)?)?),
        Rule::power | Rule::signed => power(node)?,
        Rule::group => boxed(Rule::expression)?.form,
        Rule::list => Form::List(refuse_decimal_comma(node).and_then(|()| node.each(Rule::expression, expression))?),
        Rule::reference => reference(node)?,
        Rule::quantity => Form::Quantity(quantity(node)?),
        Rule::date => Form::Date(date(node)?),
        Rule::text => Form::Text(node.as_text().text),
        Rule::boolean => Form::Boolean(node.text() == "true"),
        _ => return Err(node.incomplete()),
    })
}

fn chain(node: &Node) -> Built<Form> {
    let mut children = node.children();
    let first = expression(&children.next().ok_or_else(|| node.incomplete())?)?;
    let mut rest = vec![];
    while let Some((operator, operand)) = children.next().zip(children.next()) {
        rest.push((self::operator(&operator), expression(&operand)?));
    }
    Ok(Form::Chain(Box::new(first), rest))
}

pub(super) fn operator(node: &Node) -> Operator {
    match node.text() {
        "+" => Operator::Add,
        "-" => Operator::Subtract,
        "*" => Operator::Multiply,
        "/" => Operator::Divide,
        "<" => Operator::Less,
        "<=" => Operator::LessOrEqual,
        ">" => Operator::Greater,
        ">=" => Operator::GreaterOrEqual,
        "=" => Operator::Equal,
        "<>" => Operator::NotEqual,
        "and" => Operator::And,
        _ => Operator::Or,
    }
}

/// Excel and mathematics read `-a ^ b` and `a ^ b ^ c` differently, so both need brackets.
fn power(node: &Node) -> Built<Form> {
    let negated = node.has(Rule::minus);
    let base = expression(&node.children().nth(usize::from(negated)).ok_or_else(|| node.incomplete())?)?;
    let Some(exponent) = node.find(Rule::power) else {
        return Ok(match base.form {
            Form::Quantity(quantity) => Form::Quantity(Quantity { value: -quantity.value, ..quantity }),
            _ => Form::Negate(Box::new(base)),
        });
    };
    let ambiguous = error("this power can be read in two ways").at(&node.span());
    if exponent.has(Rule::caret) {
        return Err(ambiguous.hint("write `(a ^ b) ^ c` or `a ^ (b ^ c)`"));
    }
    let exponent = expression(&exponent)?;
    if negated {
        let (base, exponent) = (base.span.one_line(), exponent.span.one_line());
        return Err(ambiguous.hint(format!("write `-({base} ^ {exponent})` or `(-{base}) ^ {exponent}`")));
    }
    Ok(Form::Chain(Box::new(base), vec![(Operator::Power, exponent)]))
}

fn dated(node: &Node) -> Built<Form> {
    let mut periods: Vec<(f64, Expression)> = vec![];
    for period in node.all(Rule::period) {
        let start = period.need(Rule::date)?;
        let day = date(&start)?;
        if periods.last().is_some_and(|(earlier, _)| *earlier >= day) {
            return Err(error("these dates are not in order").at(&start.span()).hint("list the earliest date first"));
        }
        periods.push((day, expression(&period.need(Rule::expression)?)?));
    }
    Ok(Form::Dated(periods))
}

fn reference(node: &Node) -> Built<Form> {
    let name = path(&node.need(Rule::path)?)?;
    if let Some(index) = node.find(Rule::index) {
        refuse_decimal_comma(&index)?;
        return Ok(Form::Index(name, index.each(Rule::expression, expression)?));
    }
    let Some(call) = node.find(Rule::call) else { return Ok(Form::Name(name)) };
    refuse_decimal_comma(&call)?;
    Ok(Form::Call(Box::new(Call {
        function: name,
        binding: call.optional(Rule::binding, binding)?,
        arguments: call.each(Rule::expression, expression)?,
        filter: call.optional(Rule::filter, inner_expression)?,
    })))
}

/// `max(rate, 1,5%)` would otherwise be read as three arguments.
fn refuse_decimal_comma(list: &Node) -> Built<()> {
    for item in list.all(Rule::expression).skip(1) {
        let comma = item.span().start.saturating_sub(1);
        if let Some(fault) = super::recovery::decimal_comma(list.source, comma) {
            return Err(fault.hint("if these are two values, put a space after the comma"));
        }
    }
    Ok(())
}

pub(super) fn inner_expression(node: &Node) -> Built<Expression> {
    expression(&node.need(Rule::expression)?)
}

pub(super) fn binding(node: &Node) -> Built<Binding> {
    let mut bounds = node.each(Rule::addition, expression)?.into_iter();
    Ok(Binding { variable: node.name()?, low: bounds.next().ok_or_else(|| node.incomplete())?, high: bounds.next() })
}

pub(super) fn path(node: &Node) -> Built<Path> {
    let names: Vec<Name> = node.children().map(|name| name.as_name()).collect();
    match &names[..] {
        [] => Err(node.incomplete()),
        [name] => Ok(Path { entity: None, name: name.clone() }),
        [first, second, ..] => Ok(Path { entity: Some(first.clone()), name: Name::of(second.span.to(&node.span())) }),
    }
}

pub(super) fn unit(node: &Node) -> Built<UnitName> {
    let base = node.find(Rule::name).map(|name| name.as_name());
    Ok(UnitName { base, per: period(node, Rule::per_time), span: node.span() })
}

fn period(node: &Node, rule: Rule) -> Option<Period> {
    node.find(rule).map(|word| if word.text().contains("year") { Period::Year } else { Period::Month })
}

pub(super) fn quantity(node: &Node) -> Built<Quantity> {
    let places = node.find(Rule::scale).map_or(0, |scale| if scale.text() == "%" { 2 } else { 4 });
    let value = shifted_decimal(&node.need(Rule::digits)?.text().replace('_', ""), places)
        .ok_or_else(|| error("this number is too large").at(&node.span()).hint("numbers stop at about 1e308"))?;
    let (per, duration) = (period(node, Rule::per_time), period(node, Rule::duration));
    Ok(Quantity { value, is_money: node.has(Rule::currency), per, duration })
}

/// Reads a decimal number and moves its point to the left, with one rounding only: 1.4% is exactly 0.014.
pub fn shifted_decimal(digits: &str, places: i32) -> Option<f64> {
    let (mantissa, exponent) = digits.split_once(['e', 'E']).unwrap_or((digits, "0"));
    let exponent = exponent.parse::<i32>().ok()?.checked_sub(places)?;
    format!("{mantissa}e{exponent}").parse().ok().filter(|value: &f64| value.is_finite())
}

pub(super) fn date(node: &Node) -> Built<f64> {
    super::calendar::parse(node.text()).ok_or_else(|| {
        error(format!("{} is not a date", node.text())).at(&node.span()).hint("write year-month-day, as in 2027-01-30")
    })
}
