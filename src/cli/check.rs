//! `avenant check`.

use super::common::Common;
use super::console;
use crate::api::RuleFile;
use crate::compile::Plan;
use crate::data::Location;
use crate::inspect::Inspection;
use crate::product::{Files, Product};
use crate::projection::Projection;
use crate::report::{json, number, terminal};
use crate::run::{Detail, Work};
use crate::study::document::{Number, Style};
use crate::syntax::diagnostic::{Faults, Outcome, counted};
use serde_json::json;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file, the name of a built-in product, or a rule file
    #[arg(default_value = ".")]
    product: String,
    /// Print one stage of the compilation
    #[arg(long, value_name = "STAGE")]
    show: Option<Stage>,
    #[command(flatten)]
    common: Common,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// The syntax tree of the product's own rule files
    Syntax,
    /// Every definition, with its unit
    Model,
    /// The graph of the results and checks
    Graph,
    /// The order of the projection
    Steps,
    /// The instructions that the engine runs
    Tape,
}

impl Arguments {
    pub fn execute(self) -> Outcome<()> {
        let location = Location::here().join(&self.product);
        if location.has_extension(&["avn"]) {
            return self.rule_file(&location);
        }
        let product = self.common.load(&self.product)?;
        if let Some(stage) = self.show {
            let projection = product.project()?;
            let detail = Detail::default();
            let work = Work::new(&projection, &detail)?;
            console::warn(&work.warnings);
            return console::print(&show(stage, &product.written, &projection, &work.plan));
        }
        let (projection, warnings) = product.checked()?;
        console::warn(&warnings);
        if self.common.json {
            let files = projection.summaries.iter().map(|summary| {
                let totals: serde_json::Map<_, _> = summary.totals.iter().map(|(name, total)| (name.clone(), json!(total))).collect();
                json!({"name": summary.name, "file": summary.file, "rows": summary.rows, "totals": totals, "inferred": summary.notes})
            });
            return console::print_json(
                &json!({"data": Vec::from_iter(files), "warnings": json::warnings(&warnings), "manifest": projection.manifest}),
            );
        }
        console::print(&summary(&product.written, &projection))
    }

    fn rule_file(&self, location: &Location) -> Outcome<()> {
        let files = std::sync::Arc::new(Files::default());
        let checked = RuleFile::check_among(location, &files);
        let is_sound = checked.is_sound();
        let Inspection { diagnostics, is_incomplete, .. } = checked.inspection;
        if !is_sound {
            return Err(Faults(diagnostics));
        }
        console::warn(&diagnostics);
        match self.show {
            Some(_) => console::print(&syntax(&*files.rules(location)?)),
            None if self.common.json => console::print_json(&json!({"warnings": json::warnings(&diagnostics)})),
            None if is_incomplete => console::print(&format!("{location} could be checked only in part\n")),
            None => console::print(&format!("{location} is sound\n")),
        }
    }
}

fn syntax(file: &crate::syntax::ast::File) -> String {
    format!(
        "{}\n{:#?}\n",
        file.source.name,
        (&file.entities, &file.enumerations, &file.tables, &file.functions, &file.rules, &file.amendments, &file.tests)
    )
}

fn show(stage: Stage, product: &Product, projection: &Projection, plan: &Plan) -> String {
    let program = || {
        plan.assemble(
            &projection.model,
            &projection.inputs.counts(),
            crate::engine::lanes_are_scenarios(projection.economy.scenarios),
        )
    };
    match stage {
        Stage::Syntax => product.rule_files.iter().map(|(_, file)| syntax(file)).collect(),
        Stage::Model => projection.model.to_string(),
        Stage::Graph => plan.show_graph(&projection.model),
        Stage::Steps => program().show(&projection.model, false),
        Stage::Tape => program().show(&projection.model, true),
    }
}

fn summary(product: &Product, projection: &Projection) -> String {
    let model = &projection.model;
    let counts = [
        (model.rules.len(), "rule"),
        (model.definitions.len(), "definition"),
        (model.checks.len(), "check"),
        (projection.clock.steps, "step"),
    ];
    let mut text =
        format!("{} is sound: {}\n", product.name, counts.map(|(count, noun)| counted(count, noun)).join(", "));
    for summary in &projection.summaries {
        let notes: String = summary.notes.iter().map(|note| format!("; {note}")).collect();
        text += &format!("\n{}: {} in {}{notes}\n", summary.name, counted(summary.rows, "row"), summary.file);
        let totals = summary
            .totals
            .iter()
            .map(|(name, total)| vec![format!("total {name}"), number::value(&Number::exact(*total, Style::Money))]);
        text += &terminal::table(&Vec::from_iter(totals), "lr");
    }
    text
}
