//! The graph, the projection steps and the tapes as text, for `avenant check --show`.

use super::Plan;
use super::graph::Node;
use super::program::{Action, Given, Instruction, Operand, Program, Stage, Sweep};
use crate::model::Model;

impl Plan {
    pub fn show_graph(&self, model: &Model) -> String {
        let line = |&id: &usize| {
            let variation = self.schedule.variations[id];
            let marks = [(variation.by_scenario, ", scenario"), (variation.by_date, ", date")];
            let marks: String = marks.iter().filter(|(varies, _)| *varies).map(|(_, mark)| *mark).collect();
            let node = match &self.graph.nodes[id] {
                Node::Constant(bits) => f64::from_bits(*bits).to_string(),
                Node::Carried(carry) => format!("{:?}", self.graph.carries[*carry]),
                other => format!("{other:?}"),
            };
            let origin =
                self.graph.origins[id].map(|origin| format!(" in {}", model.full_name(origin))).unwrap_or_default();
            format!("{id:>5} = {node}  ({}{marks}){origin}\n", model.entities.name(variation.entity))
        };
        self.schedule.needed.iter().map(line).collect()
    }
}

impl Program {
    pub fn stages(&self) -> impl Iterator<Item = &Stage> {
        self.before.iter().chain(self.split.iter().flat_map(|split| &split.stages)).chain(&self.after)
    }

    /// The stages and their passes, with either the definitions that each computes or its instructions.
    pub fn show(&self, model: &Model, with_tapes: bool) -> String {
        let mut text = String::new();
        for stage in self.stages() {
            text += match stage.sweep {
                Sweep::Once => "once\n",
                Sweep::Forward => "each step, forward in time\n",
                Sweep::Backward => "each step, backward in time\n",
            };
            for pass in &stage.passes {
                let lanes = if pass.by_scenario { " and scenario" } else { "" };
                text += &format!("  for each {}{lanes}:", model.entities.name(pass.entity));
                if with_tapes {
                    text += &format!("\n{}", self.show_tape(model, &pass.tape, 4));
                } else {
                    let origins = pass.tape.iter().filter_map(|instruction| instruction.origin);
                    let names: indexmap::IndexSet<String> = origins.map(|origin| model.short_name(origin)).collect();
                    text += &format!(
                        " {}\n",
                        if names.is_empty() { "results and checks".into() } else { Vec::from_iter(names).join(", ") }
                    );
                }
            }
        }
        text
    }

    fn show_tape(&self, model: &Model, tape: &[Instruction], indent: usize) -> String {
        let name = |operand: &Operand| match self.slots.get(operand.location).map(|slot| slot.given) {
            Some(Some(Given::Constant(value))) => value.to_string(),
            Some(_) => format!("s{}", operand.location),
            None => format!("r{}", operand.location - self.slots.len()),
        };
        let line = |instruction: &Instruction| {
            let (action, body) = match &instruction.action {
                Action::Loop(inner) => {
                    (format!("Loop({})", name(&inner.variable)), self.show_tape(model, &inner.tape, indent + 2))
                }
                other => (format!("{other:?}"), String::new()),
            };
            let operands: Vec<String> = instruction.operands.iter().map(name).collect();
            let origin =
                instruction.origin.map(|origin| format!("  // {}", model.full_name(origin))).unwrap_or_default();
            format!("{:indent$}{} = {action} {}{origin}\n{body}", "", name(&instruction.target), operands.join(" "))
        };
        tape.iter().map(line).collect()
    }
}
