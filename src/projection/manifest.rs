//! The record of what went into a run.

use crate::data::{Location, built_in_files};
use crate::economy::Economy;
use crate::engine::{Evaluator, Inputs, Point};
use crate::model::{Kind, Model};
use crate::product::{Options, Product};
use crate::syntax::diagnostic::Outcome;
use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

pub const FORMAT: u32 = 1;

#[derive(Clone, Default, Deserialize, Serialize)]
pub struct Manifest {
    pub format: u32,
    pub version: String,
    pub product: String,
    pub options: Options,
    pub seed: u64,
    pub scenarios: usize,
    pub amendments: Vec<String>,
    /// The value of each parameter, or its formula if it varies.
    pub parameters: IndexMap<String, String>,
    /// The SHA-256 of each file.
    pub inputs: IndexMap<String, String>,
}

impl Manifest {
    pub fn new(
        product: &Product,
        options: &Options,
        model: &Model,
        inputs: &Inputs,
        economy: &Economy,
        read: &[Location],
    ) -> Outcome<Manifest> {
        let mut evaluator = Evaluator::new(model, inputs, None);
        let parameters = model.of_kind(Kind::Parameter).map(|(id, parameter)| {
            let term = &model.terms[parameter.value];
            let rows = inputs.rows[parameter.entity].len();
            let is_one_value = !term.by_date
                && rows > 0
                && inputs.rows[term.entity].len() == 1
                && !model.sums_over_time(parameter.value);
            let value = is_one_value
                .then(|| evaluator.definition(id, &[], Point { entity: parameter.entity, ..Point::START }).ok())
                .flatten();
            (
                model.short_name(id),
                value.map_or_else(|| term.span.one_line(), |value| parameter.value_type.show(value, &inputs.symbols)),
            )
        });
        let mut hashes = read
            .iter()
            .map(|location| Ok((location.to_string(), product.files.hash(location)?)))
            .collect::<Outcome<IndexMap<_, _>>>()?;
        let rules = built_in_files().iter().filter(|(path, _)| path.starts_with("rules/"));
        hashes.insert(
            "builtin:rules".into(),
            format!("{:x}", rules.fold(Sha256::new(), |hash, (_, bytes)| hash.chain_update(bytes)).finalize()),
        );
        Ok(Manifest {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").into(),
            product: product.location().to_string(),
            options: options.clone(),
            seed: economy.generator.seed,
            scenarios: economy.scenarios,
            amendments: model.amendments.iter().map(|amendment| amendment.name.clone()).collect(),
            parameters: parameters.collect(),
            inputs: hashes,
        })
    }

    /// The first thing that sets another run apart from this one. Files count by their contents, not by their paths.
    pub fn difference(&self, other: &Manifest) -> Option<String> {
        let file = self.inputs.iter().zip(other.inputs.values()).find(|((_, own), other)| own != other);
        let parameter = self.parameters.iter().find(|(name, value)| other.parameters.get(*name) != Some(value));
        let rest = |manifest: &Manifest| {
            let Options { set, volatility_adjustment, law_date, risk_neutral, only, .. } = manifest.options.clone();
            (set, volatility_adjustment, law_date, risk_neutral, only, manifest.inputs.len())
        };
        let differences = [
            (self.version != other.version).then(|| format!("it was made by version {}", self.version)),
            (self.amendments != other.amendments).then(|| "its amendments differ".into()),
            file.map(|((path, _), _)| format!("{path} differs")),
            (self.seed != other.seed).then(|| format!("its seed is {}", self.seed)),
            (self.scenarios != other.scenarios).then(|| format!("it has {} scenarios", self.scenarios)),
            parameter.map(|(name, value)| format!("its `{name}` is {value}")),
            (rest(self) != rest(other)).then(|| "its options differ".into()),
        ];
        differences.into_iter().flatten().next()
    }
}
