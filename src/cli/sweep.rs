//! `avenant sweep`.

use super::common::{Common, assignment};
use super::publish::{Printed, Report, sparing};
use crate::api::Product;
use crate::model::unit::significant;
use crate::report::{json, terminal};
use crate::study::sweep::{Axis, Sweep, goal_seek, number};
use crate::study::{Document, Runner, Variant};
use crate::syntax::diagnostic::Outcome;

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder, a YAML file or the name of a built-in product
    product: String,
    /// A parameter and its values: NAME=a,b,c or NAME=low..high:step. Once or twice
    #[arg(long, value_name = "NAME=VALUES", required = true, value_parser = Axis::parse)]
    vary: Vec<Axis>,
    /// Find the value, between the bounds of --vary, at which a result meets this target
    #[arg(long, value_name = "RESULT=TARGET", value_parser = goal)]
    goal: Option<(String, f64)>,
    /// The result to chart; the product's main one by default
    #[arg(long, value_name = "NAME")]
    result: Option<String>,
    /// Add the figures of `avenant solvency`
    #[arg(long)]
    solvency: bool,
    #[command(flatten)]
    report: Report,
    #[command(flatten)]
    common: Common,
}

fn goal(text: &str) -> Result<(String, f64), String> {
    let (result, target) = assignment(text)?;
    Ok((result, number(&target).ok_or("the target is a number, with a decimal point")?))
}

impl Arguments {
    fn bounds(&self) -> Option<(f64, f64)> {
        let [axis] = &self.vary[..] else { return None };
        number(axis.values.first()?).zip(number(axis.values.last()?))
    }

    pub fn misuse(&self) -> Option<&'static str> {
        match &self.vary[..] {
            [_, _, _, ..] => Some("a sweep varies one or two parameters; a study can vary more"),
            [first, second] if first.name == second.name => Some("the two --vary name one parameter"),
            _ => (self.goal.is_some() && self.bounds().is_none()).then_some("--goal needs one --vary NAME=low..high"),
        }
    }

    pub fn execute(self) -> Outcome<()> {
        self.report.try_paths()?;
        let Product { written, options, control } = self.common.load(&self.product)?;
        let runner = control.runner(&written.files, self.solvency);
        let (document, printed) = control.execute(|| self.answer(&runner, (&written, &options)))?;
        let printed =
            if self.common.json { Printed::Json(printed) } else { Printed::Text(terminal::document(&document, false)) };
        self.report.publish(&document, runner.finish(), sparing(&written.files), printed)
    }

    /// The sweep, or the run that meets the goal, as a document and as JSON.
    fn answer(&self, runner: &Runner, variant: Variant) -> Outcome<(Document, serde_json::Value)> {
        let Some(((result, target), bounds)) = self.goal.as_ref().zip(self.bounds()) else {
            let sweep = Sweep::run(runner, variant, self.vary.clone())?;
            return Ok((sweep.document(self.result.as_deref())?, json::sweep(&sweep)));
        };
        let name = &self.vary[0].name;
        let (value, summary) = goal_seek(runner, variant, name, bounds, result, *target)?;
        let shown = match self.vary[0].is_percent() {
            true => format!("{}%", significant(100.0 * value, 8)),
            false => significant(value, 8),
        };
        let mut document = summary.document("", &[]);
        document.title = format!("{result} is {target} at {name} = {shown}");
        let results = json::figures(&summary.figures);
        Ok((
            document,
            serde_json::json!({"parameters": {name: value}, "results": results, "manifest": summary.manifest}),
        ))
    }
}
