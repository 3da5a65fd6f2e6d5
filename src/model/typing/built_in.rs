//! Calls: the functions built into the language, and the way to those written in it.

use super::checker::{Checker, Local, Scope, Typed};
use super::expression::check_count;
use super::names::free_item;
use crate::model::item::Declared;
use crate::model::operation::{Binary, Unary};
use crate::model::term::{Form, TermId};
use crate::model::unit::{Type, Unit, YEARS};
use crate::model::{Kind, Measure, Origin, ROOT, Statistic};
use crate::syntax::ast::{self, Call, Operator};
use crate::syntax::diagnostic::{Diagnostic, error};
use crate::syntax::source::Span;

/// Each built-in function: how it is called, and what it gives.
pub const BUILT_IN_FUNCTIONS: [(&str, &str); 37] = [
    (
        "previous(x)",
        "The value one step earlier; `previous(x, 1 year)` goes a duration back, `previous(x, 3)` three steps.",
    ),
    ("next(x)", "The value one step later."),
    ("opening(x)", "The value at the valuation date."),
    ("final(x)", "The value in the last step."),
    ("total(x)", "The sum over all steps."),
    ("cumulative(x)", "The sum over the steps so far."),
    ("year_to_date(x)", "The sum over the steps so far in this accounting year."),
    ("sum(policy.x where condition)", "The sum over rows, or over a range: `sum(k in 1..n: x[k])`."),
    ("product(k in 1..n: x[k])", "The product over a range or over rows."),
    ("count(policy where condition)", "The number of rows."),
    ("any(policy.condition)", "Whether a condition holds for at least one row or index."),
    ("all(policy.condition)", "Whether a condition holds for every row or index."),
    ("min(a, b)", "The least of several values, of rows or of a range."),
    ("max(a, b)", "The greatest of several values, of rows or of a range."),
    ("solve(x in low..high: a = b)", "The value between two bounds at which an equation holds."),
    ("abs(x)", "The size of a value, without its sign."),
    ("sqrt(x)", "The square root."),
    ("exp(x)", "The exponential."),
    ("ln(x)", "The natural logarithm."),
    ("normal_probability(x)", "The standard normal distribution function."),
    ("round_down(x, multiple)", "The greatest multiple that is not above a value."),
    ("round_up(x, multiple)", "The least multiple that is not below a value."),
    ("round_half_away(x, multiple)", "The nearest multiple; a tie goes away from zero, as in Excel's ROUND."),
    ("round_half_even(x, multiple)", "The nearest multiple; a tie goes to the even one."),
    ("year_of(date)", "The year of a date."),
    ("month_of(date)", "The month of a date, from 1 to 12."),
    ("day_of(date)", "The day of the month."),
    ("add_days(date, days)", "The date so many days later."),
    ("zero_coupon(maturity)", "The price, at the step's date and in this scenario, of 1 paid after `maturity`."),
    ("in_force(parameter, date)", "The value of a dated parameter at a given date."),
    ("is_given(column)", "Whether a row has a value in a column that may be blank."),
    (
        "probability_in_step(rate)",
        "The probability over this step, from one per year or per month. Further rates compete with it.",
    ),
    ("is_amended(name)", "Whether an amendment other than a built-in one changes a definition."),
    ("mean(x)", "In a result: the mean over scenarios, with its standard error."),
    ("central(x)", "In a result: the value on the central path."),
    ("quantile(x, level)", "In a result: a quantile over scenarios."),
    ("probability(condition)", "In a result: the share of scenarios in which a condition holds."),
];

fn built_in_names<'a>() -> impl Iterator<Item = &'a str> {
    BUILT_IN_FUNCTIONS.iter().filter_map(|(usage, _)| usage.split('(').next())
}

impl Checker<'_> {
    pub(super) fn call(&mut self, call: &Call, scope: &Scope, span: &Span) -> Typed {
        let (path, name) = (&call.function, call.function.name.text.as_str());
        let in_rule = self.find(path, scope, |kind| kind == Kind::Function);
        let free = self.library.functions.get(&path.name).filter(|_| path.entity.is_none());
        let free = free.map(|function| free_item(&function.name, Declared::Function(function.clone()), &function.span));
        let is_built_in = path.entity.is_none()
            && BUILT_IN_FUNCTIONS
                .iter()
                .any(|(usage, _)| usage.strip_prefix(name).is_some_and(|rest| rest.starts_with('(')));
        // A user's function never takes the place of the one that library text means.
        let hidden = |id: &usize| {
            span.source.in_library && !self.composition.items[*id].is_built_in() && (free.is_some() || is_built_in)
        };
        let item = match in_rule.filter(|id| !hidden(id)) {
            Some(id) => {
                self.model.uses.push((path.span(), id));
                Some(self.composition.items[id].clone())
            }
            None => free,
        };
        let is_aggregate = matches!(name, "sum" | "product" | "count" | "any" | "all" | "solve")
            || matches!(name, "min" | "max") && call.arguments.len() == 1;
        if item.is_none() && is_aggregate {
            return self.aggregate(call, scope, span);
        } else if item.is_none() && !is_built_in {
            return Err(self.unknown_function(call, scope));
        } else if call.binding.is_some() || call.filter.is_some() {
            let fault = error(format!("`{name}` takes neither a range nor `where`")).at(span);
            return Err(fault.hint("they go with `sum`, `product`, `count`, `any`, `all`, `min` and `max`"));
        }
        let Some(item) = item else { return self.built_in(name, call, scope, span) };
        check_count(name, item.variables().len(), call.arguments.len(), span)
            .map_err(|fault| fault.label(&item.name.span, "defined here"))?;
        let arguments = call.arguments.iter().map(|argument| {
            let indexed = if let ast::Form::Name(path) = &argument.form { self.indexed(path, scope) } else { None };
            indexed.unwrap_or_else(|| Local::Value(self.expression(argument, scope)))
        });
        let arguments = arguments.collect();
        self.inline(&item, arguments, scope, span)
    }

    fn unknown_function(&mut self, call: &Call, scope: &Scope) -> Diagnostic {
        let (path, name) = (&call.function, call.function.name.text.as_str());
        let fault = error(format!("there is no function named `{path}`")).at(&path.span());
        match name.to_lowercase().as_str() {
            "round" | "arrondi" => fault.hint(
                "name the rule for ties: `round_half_away(x, 0.01 EUR)` is Excel's ROUND, `round_half_even(x, 0.01 EUR)` the banker's",
            ),
            "floor" | "int" | "ent" => fault.hint("write `round_down(x, 1)`"),
            "ceiling" => fault.hint("write `round_up(x, 1)`"),
            "trunc" => fault.hint("write `if x < 0 then round_up(x, 1) else round_down(x, 1)`"),
            "if" | "si" => fault.hint("write `if condition then a else b`"),
            _ if matches!(self.indexed(path, scope), Some(Local::Indexed(..))) => {
                fault.hint(format!("tables and indexed values take square brackets: `{name}[...]`"))
            }
            _ if self.find(path, scope, |_| true).is_some() => {
                fault.hint(format!("it is a value: write `{name} * (...)` to multiply, `previous({name})` for its past"))
            }
            _ => {
                let own = self.composition.items.iter().filter(|item| item.kind() == Kind::Function);
                let written = own.map(|item| &item.name.text).chain(self.library.functions.names());
                fault.suggest(name, written.map(String::as_str).chain(built_in_names())).or_hint("`avenant list` shows the functions")
            }
        }
    }

    fn built_in(&mut self, name: &str, call: &Call, scope: &Scope, span: &Span) -> Typed {
        let count = call.arguments.len();
        let wanted = match name {
            "min" | "max" => count.max(2),
            "probability_in_step" => count.max(1),
            "previous" => count.clamp(1, 2),
            "quantile" | "in_force" | "add_days" => 2,
            _ => 1 + usize::from(name.starts_with("round_")),
        };
        check_count(name, wanted, count, span).map_err(|mut fault| {
            let usage = BUILT_IN_FUNCTIONS.iter().find(|(usage, _)| usage.split('(').next() == Some(name));
            fault.hints = Vec::from_iter(usage.map(|(usage, _)| format!("write `{usage}`")));
            fault
        })?;
        match name {
            "mean" | "central" | "quantile" | "probability" => return self.statistic(name, call, scope, span),
            "in_force" => return self.in_force(call, scope, span),
            "is_amended" => return self.is_amended(&call.arguments[0], scope, span),
            "is_given" => return self.is_given(&call.arguments[0], scope, span),
            _ => {}
        }
        let arguments: Vec<TermId> = call.arguments.iter().map(|argument| self.expression(argument, scope)).collect();
        let (first, first_type) = (arguments[0], self.type_at(arguments[0]));
        let mut unary = |operation, wanted: Type| {
            let operand = self.conform(first, &wanted, &format!("the argument of `{name}`"));
            (Form::Unary(operation, operand), Type::NUMBER)
        };
        let (form, value_type) = match name {
            "exp" => unary(Unary::Exp, Type::NUMBER),
            "ln" => unary(Unary::Ln, Type::NUMBER),
            "normal_probability" => unary(Unary::NormalProbability, Type::NUMBER),
            "year_of" => unary(Unary::YearOf, Type::Date),
            "month_of" => unary(Unary::MonthOf, Type::Date),
            "day_of" => unary(Unary::DayOf, Type::Date),
            "zero_coupon" => (Form::ZeroCoupon(self.conform(first, &Type::Amount(YEARS), "a maturity")), Type::NUMBER),
            "previous" => (Form::Previous(first, self.lag(arguments.get(1).copied(), span)?), first_type),
            "add_days" => {
                let date = self.conform(first, &Type::Date, "the first argument of `add_days`");
                let days = self.conform(arguments[1], &Type::NUMBER, "a number of days");
                (Form::Binary(Binary::AddDays, date, days), Type::Date)
            }
            "probability_in_step" => return self.probability_in_step(first, &arguments[1..], span),
            "next" => (Form::Next(first), first_type),
            "opening" => (Form::Opening(first), first_type),
            "final" => (Form::Final(first), first_type),
            "sqrt" => (Form::Unary(Unary::SquareRoot, first), self.root_type(first)?),
            "abs" => self.amount(first, "given to `abs`").map(|_| (Form::Unary(Unary::Absolute, first), first_type))?,
            "total" => {
                self.amount(first, "summed")?;
                (Form::Total(self.while_running(first, scope)), first_type)
            }
            "cumulative" | "year_to_date" => {
                self.amount(first, "summed")?;
                let never = self.constant(0.0, Type::Boolean, span);
                let restart = if name == "cumulative" { never } else { self.prelude("is_year_start", span)? };
                (Form::Running { term: self.while_running(first, scope), restart }, first_type)
            }
            _ => return self.of_like_values(name, &arguments, span),
        };
        Ok(self.push(form, value_type, span))
    }

    /// A term of a sum over time, which is nil once its row is over. Means are over all rows, and have no end.
    fn while_running(&mut self, term: TermId, scope: &Scope) -> TermId {
        let Some(is_over) = self.model.endings[self.term(term).entity.max(scope.owner)] else { return term };
        let is_statistic = |part: &TermId| matches!(self.term(*part).form, Form::Statistic(_));
        if scope.in_result || self.model.terms_under(vec![term]).iter().any(is_statistic) {
            return term;
        }
        let span = self.term(term).span.clone();
        let nil = self.constant(0.0, Type::Zero, &span);
        self.push(Form::If(is_over, nil, term), self.type_at(term), &span)
    }

    /// The number of steps that `previous` goes back.
    fn lag(&mut self, written: Option<TermId>, span: &Span) -> Typed {
        match written {
            None => Ok(self.constant(1.0, Type::NUMBER, span)),
            Some(duration) if self.type_at(duration).is_duration() => {
                let step = self.prelude("step", span)?;
                self.operator(Operator::Divide, duration, step, span)
            }
            Some(count) => Ok(self.conform(count, &Type::NUMBER, "unless it is a duration, how far to go back")),
        }
    }

    fn of_like_values(&mut self, name: &str, arguments: &[TermId], span: &Span) -> Typed {
        let (operation, verb) = match name {
            "min" => (Binary::Min, "take the least of"),
            "max" => (Binary::Max, "take the greatest of"),
            "round_down" => (Binary::RoundDown, "round with"),
            "round_up" => (Binary::RoundUp, "round with"),
            "round_half_away" => (Binary::RoundHalfAway, "round with"),
            _ => (Binary::RoundHalfEven, "round with"),
        };
        let arguments = &self.in_one_unit(arguments, span)?[..];
        let value_type = self.alike(arguments, verb)?;
        if value_type != Type::Date || name.starts_with("round") {
            self.amount(arguments[0], &format!("given to `{name}`"))?;
        }
        let combine = |left, right: &TermId| self.push(Form::Binary(operation, left, *right), value_type.clone(), span);
        Ok(arguments[1..].iter().fold(arguments[0], combine))
    }

    fn root_type(&mut self, term: TermId) -> Result<Type, Diagnostic> {
        Ok(match self.amount(term, "given to `sqrt`")? {
            None => self.type_at(term),
            Some(unit) if unit.money % 2 == 0 && unit.time % 2 == 0 => {
                Type::Amount(Unit::new(unit.money / 2, unit.time / 2, unit.period))
            }
            Some(_) => {
                self.conform(term, &Type::NUMBER, "the argument of `sqrt`");
                Type::Unknown
            }
        })
    }

    fn in_force(&mut self, call: &Call, scope: &Scope, span: &Span) -> Typed {
        let day = self.expect(&call.arguments[1], scope, &Type::Date, "the second argument of `in_force`");
        // The two dates of a step are its bounds, and one of them is a day of its neighbour.
        let law_date = Some(match self.term(day).form {
            Form::Reference(id, _) if self.composition.prelude("date") == Some(id) => {
                self.prelude("last_day_of_step", span)?
            }
            Form::Reference(id, _) if self.composition.prelude("date_at_start") == Some(id) => {
                self.prelude("first_day_of_step", span)?
            }
            _ => day,
        });
        let parameter = self.expression(&call.arguments[0], scope);
        match self.term(parameter).form {
            Form::Reference(id, _) if self.composition.items[id].kind() == Kind::Parameter => {
                self.inline(&self.composition.items[id], vec![], &Scope { law_date, ..scope.clone() }, span)
            }
            _ if self.type_at(parameter) == Type::Unknown => Ok(parameter),
            _ => Err(error("`in_force` reads a dated parameter")
                .at(&call.arguments[0].span)
                .hint("declare one as `param rate = from 2016-01-01: 6%, from 2027-01-30: 4.75%`")),
        }
    }

    fn is_amended(&mut self, argument: &ast::Expression, scope: &Scope, span: &Span) -> Typed {
        let read = self.expression(argument, scope);
        let Form::Reference(id, _) = self.term(read).form else {
            return Err(error("`is_amended` takes a name").at(&argument.span).hint("write `is_amended(name)`"));
        };
        // A user's unchanged copy of a built-in amendment is that amendment.
        let is_users = |origin: &Origin| {
            let name = ast::Name { text: origin.name.clone(), span: self.composition.items[0].span.clone() };
            let built_in = self.library.amendments.get(&name).filter(|known| !known.span.source.holds_fixtures());
            built_in.is_none_or(|built_in| built_in.span.text() != origin.span.text())
        };
        let layers = &self.composition.items[id].layers;
        let changes = |origin: &&Origin| layers.iter().any(|layer| origin.span.contains(&layer.change.span));
        let is_amended = self.composition.amendments.iter().filter(changes).any(is_users);
        Ok(self.constant(is_amended.into(), Type::Boolean, span))
    }

    fn statistic(&mut self, name: &str, call: &Call, scope: &Scope, span: &Span) -> Typed {
        if !scope.in_result {
            return Err(error(format!(
                "`{name}` looks across scenarios, so it stands only in a result, outside any other such function"
            ))
            .at(span)
            .hint("write `result name = mean(...)`; for a mean over rows, write `average(policy.x, policy.weight)`"));
        }
        let inner = Scope { counts_every_row: scope.counts_every_row, ..Scope::at(&scope.site) };
        let mut term = self.expression(&call.arguments[0], &inner);
        term = self.within(term, scope.site.entity);
        if name == "probability" {
            let (one, event) = (self.constant(1.0, Type::NUMBER, span), self.conform(term, &Type::Boolean, "an event"));
            let event = self.retyped(event, Type::NUMBER);
            term = self.operator(Operator::Multiply, event, one, &call.arguments[0].span)?;
        }
        self.amount(term, &format!("given to `{name}`"))?;
        let measure = match name {
            "central" => Measure::Central,
            "quantile" => {
                let level = self.expect(&call.arguments[1], &Scope::of(ROOT), &Type::NUMBER, "the level of a quantile");
                Measure::Quantile(self.within(level, ROOT))
            }
            _ => Measure::Mean,
        };
        self.model.statistics.push(Statistic { measure, term, entity: scope.site.entity });
        Ok(self.push(Form::Statistic(self.model.statistics.len() - 1), self.type_at(term), span))
    }
}
