//! The tests that take a study: those written `under solvency`, and a product's own `studies`.

use super::judge::Finding;
use super::setup::{Side, steps_per_year};
use super::verdict::Verdict;
use crate::data::Location;
use crate::product::{Options, Product};
use crate::run::Figure;
use crate::syntax::ast::{Expectation, Form, Test};
use crate::syntax::calendar;
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};

/// Runs studies, which stand above tests.
pub trait Studies: Sync {
    fn solvency(&self, product: &Product, options: &Options) -> Outcome<Vec<Figure>>;
    /// Fails if the script does, or one of its assertions.
    fn study(&self, script: &Location, product: &Product, options: &Options) -> Outcome<()>;
}

pub(super) fn run_all(product: &Product, filter: &str, studies: &dyn Studies) -> Vec<Verdict> {
    let folder = product.location().folder();
    let stated = product.parts.last().into_iter().flat_map(|part| &part.specification.studies);
    let verdict = |(file, options): (&String, &Option<Options>)| {
        let (script, title) = (folder.join(file), format!("study {file} of {}", product.name));
        let options = Options { folder: Some(folder.clone()), ..options.clone().unwrap_or_default() };
        let is_wanted = title.contains(filter) || script.to_string().contains(filter);
        is_wanted.then(|| Verdict::new(title, script.to_string(), studies.study(&script, product, &options)))
    };
    stated.filter_map(verdict).collect()
}

pub(super) fn under_solvency(test: &Test, product: &Product, studies: &dyn Studies) -> Outcome<()> {
    if let Some((_, text)) = test.failures.first() {
        let fault = error("a test `under solvency` expects figures only").at(&text.span);
        return Err(fault.hint("expect the failure in a test with the shock after `with`").into());
    }
    let amended = studies.solvency(product, &options(test, Side::Amended)?)?;
    let expects_change = test.expectations.iter().any(|expectation| expectation.is_change);
    let unamended = if expects_change { studies.solvency(product, &options(test, Side::Unamended)?)? } else { vec![] };
    let mut faults = Faults::default();
    for expectation in &test.expectations {
        faults.keep(judge(expectation, &amended, &unamended));
    }
    faults.or(())
}

fn options(test: &Test, side: Side) -> Result<Options, Diagnostic> {
    let mut options = Options { scenarios: test.scenarios, ..Options::default() };
    if side == Side::Amended {
        options.with = test.amendments.iter().map(|name| name.text.clone()).collect();
    }
    options.set.extend(test.date.map(|date| ("valuation_date".into(), calendar::show(date))));
    options.set.extend(steps_per_year(test).map(|count| ("steps_per_year".into(), count.into())));
    options.set.extend(test.length.as_ref().map(|length| ("horizon".into(), length.span.one_line())));
    for given in &test.givens {
        let (Form::Name(path), None) = (&given.subject.form, &given.row) else {
            let fault = error("a test `under solvency` gives values to parameters only").at(&given.subject.span);
            return Err(fault.hint("put any other change in an amendment, and name it after `with`"));
        };
        if options.set.insert(path.to_string(), given.value.span.one_line()).is_some() {
            return Err(error(format!("`{path}` is given twice")).at(&path.span()).hint("keep one of the two"));
        }
    }
    Ok(options)
}

fn judge(expectation: &Expectation, amended: &[Figure], unamended: &[Figure]) -> Result<(), Diagnostic> {
    let statement = &expectation.statement;
    if statement.row.is_some() || expectation.step.is_some() {
        let fault = error("a figure of solvency has no row and no step").at(&statement.subject.span);
        return Err(fault.hint("remove them"));
    }
    let named = |figures: &[Figure], span: &crate::syntax::source::Span| {
        figures.iter().find(|figure| figure.name == span.text()).cloned().ok_or_else(|| {
            error(format!("`avenant solvency` gives no figure named `{}`", span.one_line()))
                .at(span)
                .suggest(span.text(), figures.iter().map(|figure| &figure.name))
                .or_hint("compare one figure of `avenant solvency --json` with a number, or with another figure")
        })
    };
    let mut figure = named(amended, &statement.subject.span)?;
    if expectation.is_change {
        figure = figure.plus(-1.0, &named(unamended, &statement.subject.span)?);
    }
    let expected = match &statement.value.form {
        Form::Quantity(quantity) => quantity.value,
        _ => named(amended, &statement.value.span)?.value,
    };
    let finding = Finding {
        name: figure.name.clone(),
        when: String::new(),
        found: figure.value,
        standard_error: figure.standard_error(),
        expected,
        expected_span: &statement.value.span,
        value_type: &figure.value_type,
        symbols: &Default::default(),
    };
    finding.judge(expectation)
}
