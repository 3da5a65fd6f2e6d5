//! The opening curve that a product or its options describe.

use crate::book::namesake;
use crate::data::Location;
use crate::economy::{Curve, ScenarioSet};
use crate::product::specification::CurveSpecification;
use crate::product::yaml::{Document, Rate, within};
use crate::product::{Options, Product};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};

/// The curves before any amendment.
pub struct Curves {
    pub quoted: Curve,
    /// The same, without its volatility adjustment.
    pub basic: Curve,
}

/// The curve is the one given, else that of a stored set, else the product's.
pub fn opening_curves(
    product: &Product,
    options: &Options,
    stored: Option<&ScenarioSet>,
    read: &mut Vec<Location>,
    warnings: &mut Faults,
) -> Outcome<Option<Curves>> {
    let stated = product.stated(|specification| specification.economy.curve.as_ref());
    let is_own = options.curve.is_none() && stored.is_none();
    let with_adjustment =
        options.volatility_adjustment || is_own && stated.is_some_and(|(curve, _)| curve.0.volatility_adjustment);
    let mut curve = |with_adjustment: bool| match (&options.curve, stored, stated.map(|(curve, part)| (&curve.0, part)))
    {
        (Some(file), ..) => curve_in(product, options.locate(file), with_adjustment, read, warnings).map(Some),
        (None, Some(_), _) if with_adjustment => {
            Err(error("a stored set has its own curve").hint("give EIOPA's workbook with `--curve` too").into())
        }
        (None, Some(set), _) => Ok(Some(set.curve.clone())),
        (None, None, Some((CurveSpecification { file: Some(file), flat: None, smith_wilson: None, .. }, part))) => {
            let own = part.location.folder().join(file);
            let given = options.data.iter().rev().find_map(|folder| namesake(&options.locate(folder), &own));
            curve_in(product, given.unwrap_or(own), with_adjustment, read, warnings).map(Some)
        }
        (None, None, stated) => {
            Ok(stated.map(|(curve, part)| described(curve, &part.document, with_adjustment)).transpose()?)
        }
    };
    Ok(curve(with_adjustment)?.zip(curve(false)?).map(|(quoted, basic)| Curves { quoted, basic }))
}

fn curve_in(
    product: &Product,
    location: Location,
    with_adjustment: bool,
    read: &mut Vec<Location>,
    warnings: &mut Faults,
) -> Outcome<Curve> {
    read.push(location.clone());
    if !location.has_extension(&["yaml", "yml"]) {
        let quotes = product.files.curve(&location, with_adjustment)?;
        for warning in quotes.warnings {
            warnings.push(warning);
        }
        return Ok(Curve::new(quotes.rates));
    }
    let document = Document(product.files.source(&location)?);
    Ok(described(&document.read()?, &document, with_adjustment)?)
}

fn described(curve: &CurveSpecification, document: &Document, with_adjustment: bool) -> Result<Curve, Diagnostic> {
    let rate = |value: Rate, key: &str| within(value, -0.1, 0.3, &document.key(&[key]));
    match (&curve.file, curve.flat, &curve.smith_wilson) {
        _ if with_adjustment => Err(error("this curve has no rates with the volatility adjustment")
            .at(&document.key(&["curve"]))
            .hint("give EIOPA's workbook with `--curve`")),
        (None, Some(flat), None) => Ok(Curve::flat(rate(flat, "flat")?)),
        (None, None, Some(fit)) => {
            let point = |(maturity, value): (&String, &Rate)| {
                Ok((maturity.parse().unwrap_or(f64::NAN), rate(*value, maturity)?))
            };
            let mut rates: Vec<(f64, f64)> = fit.rates.iter().map(point).collect::<Result<_, Diagnostic>>()?;
            rates.sort_by(|a, b| a.0.total_cmp(&b.0));
            let speed = within(fit.convergence_speed, 0.001, 1.0, &document.key(&["convergence_speed"]))?;
            let is_sound = rates.iter().all(|(maturity, _)| maturity.is_finite() && *maturity > 0.0);
            if !is_sound || rates.windows(2).any(|pair| pair[0].0 == pair[1].0) {
                return Err(error("no Smith-Wilson curve fits these rates")
                    .at(&document.key(&["smith_wilson"]))
                    .hint("give distinct maturities in years, above zero"));
            }
            let fitted = Curve::smith_wilson(&rates, rate(fit.ultimate_forward_rate, "ultimate_forward_rate")?, speed);
            fitted.map_err(|maturity| {
                error(format!("the Smith-Wilson curve through these rates has a negative price at {maturity} years"))
                    .at(&document.key(&["smith_wilson"]))
                    .note("this happens when the forward rate between two maturities is far above the ultimate one")
                    .hint("check the rates, or raise `convergence_speed`")
            })
        }
        _ => Err(error("a curve is one of `file`, `flat` and `smith_wilson`")
            .at(&document.key(&["curve"]))
            .hint("give exactly one; a curve file cannot name another")),
    }
}
