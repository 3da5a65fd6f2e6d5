//! Figures in scripts: arithmetic that keeps standard errors, assertions, and the choice of a subset.

use super::study::Study;
use super::values::{Answer, chosen, floats, list, misuse, number, numbers};
use crate::model::unit::{Type, significant};
use crate::run::Figure;
use crate::study::document::Style;
use crate::study::subset;
use crate::syntax::diagnostic::Faults;
use rhai::{Array, Dynamic, Engine, FnPtr, NativeCallContext};
use std::sync::{Arc, PoisonError};

pub fn figure(value: &Dynamic) -> Answer<Figure> {
    value.clone().try_cast::<Figure>().map_or_else(|| number(value).map(Figure::exact), Ok)
}

/// A product or a quotient, with its error to first order.
fn combined(operator: &str, a: &Figure, b: &Figure) -> Answer<Figure> {
    let is_plain = |figure: &Figure| figure.value_type == Type::NUMBER;
    let kept = if is_plain(a) { &b.value_type } else { &a.value_type }.clone();
    let (value, slopes, value_type) = match operator {
        "+" => (a.value + b.value, [1.0, 1.0], kept),
        "-" => (a.value - b.value, [1.0, -1.0], kept),
        "*" => (a.value * b.value, [b.value, a.value], kept),
        _ => (
            a.value / b.value,
            [1.0 / b.value, -a.value / (b.value * b.value)],
            if is_plain(b) { kept } else { Type::NUMBER },
        ),
    };
    if !value.is_finite() {
        return Err(misuse(format!("{} {operator} {} has no finite value", a.value, b.value), "guard it with an `if`"));
    }
    Ok(Figure { value, value_type, ..a.times(slopes[0]).plus(slopes[1], b) })
}

pub fn register(engine: &mut Engine, study: &Arc<Study>) {
    engine.register_type_with_name::<Figure>("figure").register_type_with_name::<Faults>("fault");
    engine.register_get("value", |figure: &mut Figure| figure.value);
    engine.register_get("error", |figure: &mut Figure| figure.standard_error().unwrap_or(0.0));
    engine.register_fn("to_string", |figure: &mut Figure| significant(figure.value, 8));
    engine.register_fn("to_debug", |figure: &mut Figure| significant(figure.value, 8));
    engine.register_fn("to_string", |faults: &mut Faults| {
        faults.0.iter().map(|fault| fault.message.clone()).collect::<Vec<_>>().join("; ")
    });
    engine.register_fn("-", |figure: Figure| figure.times(-1.0));
    engine.register_fn("abs", |figure: Figure| figure.times(figure.value.signum()));
    for operator in ["+", "-", "*", "/"] {
        engine.register_fn(operator, move |a: Figure, b: Figure| combined(operator, &a, &b));
        engine.register_fn(operator, move |a: Figure, b: f64| combined(operator, &a, &Figure::exact(b)));
        engine.register_fn(operator, move |a: Figure, b: i64| combined(operator, &a, &Figure::exact(b as f64)));
        engine.register_fn(operator, move |a: f64, b: Figure| combined(operator, &Figure::exact(a), &b));
        engine.register_fn(operator, move |a: i64, b: Figure| combined(operator, &Figure::exact(a as f64), &b));
    }
    // Rhai takes a comparison of unlike types to be false, so every mix is given.
    type Test = fn(&f64, &f64) -> bool;
    let tests: [(&str, Test); 6] =
        [("<", f64::lt), ("<=", f64::le), (">", f64::gt), (">=", f64::ge), ("==", f64::eq), ("!=", f64::ne)];
    for (operator, test) in tests {
        engine.register_fn(operator, move |a: Figure, b: Dynamic| number(&b).map(|b| test(&a.value, &b)));
        engine.register_fn(operator, move |a: f64, b: Figure| test(&a, &b.value));
        engine.register_fn(operator, move |a: i64, b: Figure| test(&(a as f64), &b.value));
    }
    for (name, style) in [("percent", Style::Percent), ("money", Style::Money), ("plain", Style::Plain)] {
        engine.register_fn(name, move |value: Dynamic| {
            figure(&value).map(|figure| Figure { value_type: style.value_type(), ..figure })
        });
    }
    let total = |values: Vec<f64>| values.into_iter().fold(0.0, |total, value| total + value);
    engine.register_fn("sum_of", move |values: &mut Array, marks: Array| -> Answer<f64> {
        chosen(numbers(values)?, &marks).map(total)
    });
    register_assertions(engine, study);
    engine.register_fn("best_subset", |context: NativeCallContext, rows: Array, seed: i64, score: FnPtr| {
        best_subset(&context, &rows, Some(seed), &score)
    });
    engine.register_fn("best_subset", |context: NativeCallContext, rows: Array, score: FnPtr| {
        best_subset(&context, &rows, None, &score)
    });
}

fn register_assertions(engine: &mut Engine, study: &Arc<Study>) {
    let shared = study.clone();
    let note = move |context: &NativeCallContext, holds: bool, message: String| {
        let failure = (!holds).then(|| (message, context.call_position()));
        shared.failures.lock().unwrap_or_else(PoisonError::into_inner).extend(failure);
    };
    let plain = note.clone();
    engine.register_fn("assert", move |context: NativeCallContext, holds: bool, claim: &str| {
        plain(&context, holds, format!("this does not hold: {claim}"))
    });
    engine.register_fn(
        "assert_close",
        move |context: NativeCallContext,
              found: Dynamic,
              wanted: Dynamic,
              tolerance: Dynamic,
              what: &str|
              -> Answer<()> {
            let (found, wanted, tolerance) = (number(&found)?, number(&wanted)?, number(&tolerance)?);
            note(
                &context,
                (found - wanted).abs() <= tolerance,
                format!("{what} is {found}, and not {wanted} within {tolerance}"),
            );
            Ok(())
        },
    );
}

/// The positions of the rows whose sums score best: by a seeded search or, with no seed, by trying every subset.
fn best_subset(context: &NativeCallContext, rows: &[Dynamic], seed: Option<i64>, score: &FnPtr) -> Answer<Array> {
    let rows: Vec<Vec<f64>> = rows.iter().map(|row| numbers(&list(row)?)).collect::<Answer<_>>()?;
    if rows.is_empty()
        || rows.iter().any(|row| row.len() != rows[0].len())
        || seed.is_none() && rows.len() > subset::MOST_ENUMERATED
    {
        return Err(misuse(
            "`best_subset` takes rows of one length, and at most 20 of them without a seed",
            "give a seed to search a larger set",
        ));
    }
    let score = |sums: &[f64]| number(&score.call_within_context(context, (floats(sums),))?);
    let chosen = match seed {
        Some(seed) => subset::search(&rows, seed as u64, score)?,
        None => subset::enumerate(&rows, score)?,
    };
    Ok((0..rows.len()).filter(|row| chosen[*row]).map(|row| Dynamic::from_int(row as i64)).collect())
}
