//! The graph, the projection steps and the tapes as text, for `avenant check --show`.

use super::graph::Node;
use super::instruction::{Action, Code, Instruction, Operand, Tape};
use super::plan::Plan;
use super::program::{Given, Program, Slot, Stage, Sweep};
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
                    let origins =
                        self.instructions[pass.tape.clone()].iter().filter_map(|instruction| instruction.origin);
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

    /// `x` is the accumulator.
    fn show_tape(&self, model: &Model, tape: &Tape, indent: usize) -> String {
        let name = |operand: &Operand| match self.slots[operand.location] {
            Slot { given: Some(Given::Constant(value)), .. } => value.to_string(),
            Slot { is_register: true, .. } => format!("r{}", operand.location),
            _ => format!("s{}", operand.location),
        };
        let names = |operands: &[Operand]| operands.iter().map(|operand| format!(" {}", name(operand))).collect();
        let line = |instruction: &Instruction| {
            let first = instruction.load.as_ref().map_or("x".into(), name);
            let (operands, mut body): (String, _) = (names(&instruction.operands), String::new());
            let text = match instruction.code {
                Code::Call => {
                    let call = &self.calls[instruction.argument];
                    let (action, inner) = match &call.action {
                        Action::Loop(inner) => (format!("Loop({})", name(&inner.variable)), inner.tape.clone()),
                        Action::Remembered(inner) => ("Remembered".into(), inner.tape.clone()),
                        other => (format!("{other:?}"), 0..0),
                    };
                    body = self.show_tape(model, &inner, indent + 2);
                    format!("{} = {action}{}", name(&call.target), names(&call.operands))
                }
                code if instruction.argument > 0 => format!("{code:?}({}){operands}", instruction.argument),
                code @ (Code::Accumulate | Code::AccumulateProduct) => format!("{code:?} {first}{operands}"),
                code => format!("{} = {code:?} {first}{operands}", instruction.store.as_ref().map_or("x".into(), name)),
            };
            let origin =
                instruction.origin.map(|origin| format!("  // {}", model.full_name(origin))).unwrap_or_default();
            format!("{:indent$}{text}{origin}\n{body}", "")
        };
        self.instructions[tape.clone()].iter().map(line).collect()
    }
}
