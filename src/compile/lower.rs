//! Turns terms into graph nodes. Indexed values become one node for each index, short fixed ranges are unrolled, and
//! `previous` and `next` are pushed down to the names that they read, which become carries.

use super::graph::{Graph, Node, NodeId};
use super::instruction::FURTHEST_BOUND;
use super::request::{Request, Subject};
use crate::model::operation::{Binary, Unary, whole};
use crate::model::term::{Form, Order, TermId, VariableId};
use crate::model::{DefinitionId, Domain, EntityId, Kind, Model, ROOT};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error};
use crate::syntax::with_stack;
use rustc_hash::FxHashMap;

const LONGEST_UNROLLED: f64 = 64.0;
const LONGEST_LAG: f64 = 1200.0;
const MOST_INDICES: usize = 20_000;
const MOST_TABULATED: usize = 1_000_000;
const MOST_WORK: usize = 20_000_000;
const DEEPEST_LOOP: u32 = 16;

pub(super) fn requests(model: &Model, requests: &[Request]) -> Outcome<(Graph, Vec<NodeId>)> {
    let mut lowering = Lowering::new(model);
    let roots = requests.iter().map(|request| lowering.request(request)).collect();
    lowering.finish(roots)
}

pub(super) fn everything(model: &Model) -> Outcome<(Graph, Vec<NodeId>)> {
    let mut lowering = Lowering::new(model);
    let mut roots = vec![];
    for id in 0..model.definitions.len() {
        for indices in
            lowering.all_indices(id).into_iter().take(if model.tabulated.contains(&id) { 1 } else { usize::MAX })
        {
            roots.push(lowering.instance(&(id, indices), Base::Step));
        }
    }
    let checked =
        model.checks.iter().flat_map(|check| check.message.iter().filter_map(|part| part.1).chain([check.condition]));
    let probed = model.probes.iter().flat_map(|(subjects, expected)| subjects.iter().chain(expected).copied());
    let others: Vec<TermId> =
        checked.chain(probed).chain(model.statistics.iter().map(|statistic| statistic.term)).collect();
    roots.extend(others.into_iter().map(|term| lowering.term(term, NOW)));
    lowering.finish(roots)
}

/// The date at which a term is read: `shift` steps away from a base.
#[derive(Clone, Copy)]
struct Moment {
    base: Base,
    shift: i64,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Base {
    Opening,
    /// The step that the engine is computing.
    Step,
    /// The step whose number is this node.
    At(NodeId),
    AfterLast,
}

const NOW: Moment = Moment { base: Base::Step, shift: 0 };

/// A definition, with the bits of its indices.
type Instance = (DefinitionId, Vec<u64>);

struct Lowering<'a> {
    model: &'a Model,
    graph: Graph,
    /// An instance that is still being lowered has no node yet.
    instances: FxHashMap<(Instance, Base), Option<NodeId>>,
    shifted: FxHashMap<(Instance, i64), NodeId>,
    domains: FxHashMap<DefinitionId, Vec<Vec<f64>>>,
    unclosed: Vec<(NodeId, Instance, i64)>,
    trail: Vec<(Instance, Base)>,
    bindings: Vec<(VariableId, NodeId)>,
    /// The variables of the open ranges. Unlike that of a `solve`, they are whole numbers.
    counters: Vec<NodeId>,
    depth: u32,
    work: usize,
    faults: Faults,
}

impl<'a> Lowering<'a> {
    fn new(model: &'a Model) -> Self {
        Lowering {
            model,
            graph: Graph::default(),
            instances: FxHashMap::default(),
            shifted: FxHashMap::default(),
            domains: FxHashMap::default(),
            unclosed: vec![],
            trail: vec![],
            bindings: vec![],
            counters: vec![],
            depth: 0,
            work: 0,
            faults: Faults::default(),
        }
    }

    fn finish(mut self, roots: Vec<NodeId>) -> Outcome<(Graph, Vec<NodeId>)> {
        while let Some((carried, instance, shift)) = self.unclosed.pop() {
            let value = self.shifted(&instance, shift - shift.signum());
            let start = self.instance(&instance, if shift < 0 { Base::Opening } else { Base::AfterLast });
            self.graph.close(carried, value, start);
        }
        self.faults.or((self.graph, roots))
    }

    fn request(&mut self, request: &Request) -> NodeId {
        let zero = self.graph.constant(0.0);
        let mut node = match request.subject {
            Subject::Term(term) => self.term(term, NOW),
            Subject::Definition(id) => self.instance(&(id, vec![]), Base::Step),
            Subject::Breaches(condition) => {
                let holds = self.term(condition, NOW);
                let fails = self.graph.binary(Binary::Equal, holds, zero);
                if self.model.terms[condition].by_date { self.graph.add(Node::Total(fails)) } else { fails }
            }
            Subject::Soundness => self.soundness(request.entity, zero),
        };
        if !request.by_row && request.entity != ROOT {
            node = self.graph.add(Node::Rows { operation: Binary::Add, from: request.entity, to: ROOT, term: node });
        }
        if request.by_date { self.graph.add(Node::History(node)) } else { node }
    }

    fn soundness(&mut self, entity: EntityId, zero: NodeId) -> NodeId {
        let own = self
            .model
            .definitions
            .iter()
            .enumerate()
            .filter(|(_, known)| known.entity == entity && known.indices.is_empty() && known.kind != Kind::Column);
        let sum = own.fold(zero, |sum, (id, _)| {
            let value = self.instance(&(id, vec![]), Base::Step);
            let taint = self.graph.binary(Binary::Multiply, value, zero);
            self.graph.binary(Binary::Add, sum, taint)
        });
        self.graph.add(Node::Total(sum))
    }

    /// The table that holds an indexed value.
    fn table_of(&self, id: DefinitionId) -> Option<usize> {
        self.model.tabulated.iter().position(|known| *known == id).map(|position| self.model.tables.len() + position)
    }

    fn fail(&mut self, fault: Diagnostic) -> NodeId {
        self.faults.push(fault);
        self.graph.constant(f64::NAN)
    }

    fn term(&mut self, id: TermId, moment: Moment) -> NodeId {
        self.work += 1;
        if self.work > MOST_WORK {
            let fault = error("the rules, with their indices and functions written out, are too large");
            return self
                .fail(fault.hint("shorten the ranges of indices, and name the values that pass from call to call"));
        }
        let moment = if self.model.terms[id].by_date { moment } else { NOW };
        with_stack(|| {
            if let Base::At(step) = moment.base {
                let node = self.form(id, Moment { base: Base::Step, ..moment });
                if self.graph.variables[node] == 0 {
                    return self.at(node, step);
                }
            }
            self.form(id, moment)
        })
    }

    fn at(&mut self, node: NodeId, step: NodeId) -> NodeId {
        if self.graph.variables[step] != 0 {
            let history = self.graph.add(Node::History(node));
            return self.graph.add(Node::At { history, step });
        }
        // One fixed date needs no history: it is the total of a value that is zero at every other date.
        let (now, zero) = (self.graph.add(Node::StepNumber), self.graph.constant(0.0));
        let is_due = self.graph.binary(Binary::Equal, now, step);
        let picked = self.graph.select(is_due, node, zero);
        self.graph.add(Node::Total(picked))
    }

    fn form(&mut self, id: TermId, moment: Moment) -> NodeId {
        let node = self.computed(id, moment);
        let needs_exactness = self.model.terms[id].needs_exactness() && !self.counters.contains(&node);
        if needs_exactness { self.graph.unary(Unary::ExactDuration, node) } else { node }
    }

    fn computed(&mut self, id: TermId, moment: Moment) -> NodeId {
        let term = &self.model.terms[id];
        let each = |lowering: &mut Self, terms: &[TermId]| {
            terms.iter().map(|term| lowering.term(*term, moment)).collect::<Vec<_>>()
        };
        let node = match term.form {
            Form::Constant(value) => return self.graph.constant(value),
            Form::Fail(_) | Form::Missing(_) | Form::Statistic(_) => return self.graph.constant(f64::NAN),
            Form::Inlined { body } => return self.term(body, moment),
            Form::Variable(variable) => {
                let bound = self.bindings.iter().rfind(|(known, _)| *known == variable).map(|(_, node)| *node);
                return bound.unwrap_or_else(|| self.graph.constant(f64::NAN));
            }
            Form::Reference(definition, ref indices) => {
                let indices = each(self, indices);
                let table = self
                    .table_of(definition)
                    .filter(|_| indices.iter().any(|index| self.graph.value(*index).is_none()));
                if let Some(table) = table {
                    return self.graph.add(Node::Lookup(table, indices));
                }
                return self.reference((definition, vec![]), &indices, moment);
            }
            Form::Column(column) => Node::Column(column),
            Form::IsGiven(column) => Node::Unary(Unary::IsGiven, self.graph.add(Node::Column(column))),
            Form::RowNumber(entity) => Node::RowNumber(entity),
            Form::LastStep => Node::LastStep,
            Form::StepNumber => return self.step_number(moment),
            Form::Series(series) => Node::Series { series, step: self.step_number(moment) },
            Form::ZeroCoupon(maturity) => {
                Node::ZeroCoupon { step: self.step_number(moment), maturity: self.term(maturity, moment) }
            }
            Form::Lookup(table, ref keys) => Node::Lookup(table, each(self, keys)),
            Form::Script(script, ref arguments) => Node::Script(script, each(self, arguments)),
            Form::Unary(operation, operand) => {
                let operand = self.term(operand, moment);
                return self.graph.unary(operation, operand);
            }
            Form::Binary(operation, left, right) => {
                let (left, right) = (self.term(left, moment), self.term(right, moment));
                return self.graph.binary(operation, left, right);
            }
            Form::If(condition, yes, no) => return self.branch(condition, yes, no, moment),
            Form::Previous(inner, lag) => {
                let lag = self.term(lag, NOW);
                let Some(steps) =
                    self.graph.value(lag).and_then(whole).filter(|steps| (1.0..=LONGEST_LAG).contains(steps))
                else {
                    let fault = error(format!("`previous` goes back a whole number of steps, from 1 to {LONGEST_LAG}"))
                        .at(&term.span);
                    let hint = "write a duration that the step divides, as in `previous(x, 1 year)`, or a number of \
                        steps; it may read parameters, and no column";
                    return self.fail(fault.hint(hint));
                };
                let moment = match moment.base {
                    Base::AfterLast => {
                        Moment { base: Base::At(self.graph.add(Node::LastStep)), shift: 1 - steps as i64 }
                    }
                    base => Moment { base, shift: -(steps as i64) },
                };
                return self.term(inner, moment);
            }
            Form::Next(inner) if moment.base == Base::Opening => {
                let first = self.graph.constant(1.0);
                return self.term(inner, Moment { base: Base::At(first), shift: 0 });
            }
            Form::Next(inner) => return self.term(inner, Moment { shift: 1, ..moment }),
            Form::Opening(inner) => return self.term(inner, Moment { base: Base::Opening, shift: 0 }),
            Form::Final(inner) => {
                let last = self.graph.add(Node::LastStep);
                return self.term(inner, Moment { base: Base::At(last), shift: 0 });
            }
            Form::Total(inner) => return self.total(id, inner),
            Form::Running { term, restart } => return self.running(id, term, restart, moment),
            Form::Rows { operation, from, to, term } => match self.term(term, moment) {
                term if self.graph.variables[term] == 0 => Node::Rows { operation, from, to, term },
                _ => return self.outside_loops(id, "a sum over rows"),
            },
            Form::Range { operation, variable, low, high, term, order } => {
                let (low, high) = (self.term(low, moment), self.term(high, moment));
                return self.range(id, operation, order, (low, high), |lowering, index| {
                    lowering.bound(variable, index, term, moment)
                });
            }
            Form::Solve { variable, low, high, gap } => {
                let (low, high) = (self.term(low, moment), self.term(high, moment));
                return self
                    .looped(id, None, (low, high), |lowering, guess| lowering.bound(variable, guess, gap, moment));
            }
        };
        self.graph.add(node)
    }

    /// A branch that a constant rules out is not lowered, so that `if k = 1 then 0 else x[k - 1]` ends.
    fn branch(&mut self, condition: TermId, yes: TermId, no: TermId, moment: Moment) -> NodeId {
        let condition = self.term(condition, moment);
        match self.graph.value(condition) {
            Some(1.0) => self.term(yes, moment),
            Some(0.0) => self.term(no, moment),
            _ => {
                let (yes, no) = (self.term(yes, moment), self.term(no, moment));
                self.graph.select(condition, yes, no)
            }
        }
    }

    fn step_number(&mut self, moment: Moment) -> NodeId {
        let (base, shift) = match moment.base {
            Base::Opening => (self.graph.constant(0.0), moment.shift),
            Base::Step => (self.graph.add(Node::StepNumber), moment.shift),
            Base::At(step) => (step, moment.shift),
            Base::AfterLast => (self.graph.add(Node::LastStep), 1),
        };
        let (offset, zero) = (self.graph.constant(shift as f64), self.graph.constant(0.0));
        let moved = self.graph.binary(Binary::Add, base, offset);
        if shift < -1 { self.graph.binary(Binary::Max, moved, zero) } else { moved }
    }

    fn bound(&mut self, variable: VariableId, value: NodeId, term: TermId, moment: Moment) -> NodeId {
        self.bindings.push((variable, value));
        let node = self.term(term, moment);
        self.bindings.pop();
        node
    }

    fn range(
        &mut self,
        id: TermId,
        operation: Binary,
        order: Order,
        bounds: (NodeId, NodeId),
        body: impl Fn(&mut Self, NodeId) -> NodeId,
    ) -> NodeId {
        let fixed = |bound| self.graph.value(bound).and_then(whole).filter(|bound| bound.abs() <= FURTHEST_BOUND);
        let Some((low, high)) = fixed(bounds.0).zip(fixed(bounds.1)) else {
            return self.looped(id, Some(operation), bounds, body);
        };
        let needs_fixed_index = |term: &TermId| match &self.model.terms[*term].form {
            Form::Reference(id, indices) => !indices.is_empty() && self.table_of(*id).is_none(),
            form => matches!(form, Form::Rows { .. } | Form::Running { .. }),
        };
        if high - low >= LONGEST_UNROLLED && !self.model.terms_under(vec![id]).iter().any(needs_fixed_index) {
            return self.looped(id, Some(operation), bounds, body);
        }
        order.of(low as i64..=high as i64).fold(self.graph.constant(operation.identity()), |so_far, index| {
            let index = self.graph.constant(index as f64);
            let term = body(self, index);
            self.graph.binary(operation, so_far, term)
        })
    }

    fn looped(
        &mut self,
        id: TermId,
        operation: Option<Binary>,
        (low, high): (NodeId, NodeId),
        body: impl Fn(&mut Self, NodeId) -> NodeId,
    ) -> NodeId {
        let depth = self.depth;
        if depth == DEEPEST_LOOP {
            let fault = error(format!("ranges and `solve` are nested more than {DEEPEST_LOOP} deep"))
                .at(&self.model.terms[id].span);
            return self.fail(fault.hint("give the inner ones names of their own"));
        }
        let variable = self.graph.add(Node::Variable(depth));
        let outer_counters = self.counters.len();
        self.counters.extend(operation.map(|_| variable));
        self.depth += 1;
        let body = body(self, variable);
        self.counters.truncate(outer_counters);
        self.depth -= 1;
        self.graph.add(Node::Loop { operation, depth, low, high, body })
    }

    /// A total that reads a loop's variable, as an internal rate of return does, becomes a loop over stored dates.
    fn total(&mut self, id: TermId, inner: TermId) -> NodeId {
        let node = self.term(inner, NOW);
        if self.graph.variables[node] == 0 {
            return self.graph.add(Node::Total(node));
        }
        let steps = (self.graph.constant(1.0), self.graph.add(Node::LastStep));
        self.looped(id, Some(Binary::Add), steps, |lowering, step| {
            lowering.term(inner, Moment { base: Base::At(step), shift: 0 })
        })
    }

    fn running(&mut self, id: TermId, term: TermId, restart: TermId, moment: Moment) -> NodeId {
        let zero = self.graph.constant(0.0);
        if moment.base == Base::Opening {
            return zero;
        }
        let (term, restart) = (self.term(term, NOW), self.term(restart, NOW));
        if self.graph.variables[term] != 0 {
            return self.outside_loops(id, "a running sum");
        }
        let carried = self.graph.carried(true);
        let brought_forward = self.graph.select(restart, zero, carried);
        let sum = self.graph.binary(Binary::Add, brought_forward, term);
        self.graph.close(carried, sum, zero);
        (moment.shift..0).fold(sum, |later, _| {
            let earlier = self.graph.carried(true);
            self.graph.close(earlier, later, zero);
            earlier
        })
    }

    fn outside_loops(&mut self, id: TermId, what: &str) -> NodeId {
        let fault =
            error(format!("{what} cannot read the unknown of `solve`, or the index of a range whose bounds vary"));
        self.fail(
            fault.at(&self.model.terms[id].span).hint("move the unknown or the index outside it, or use fixed bounds"),
        )
    }

    /// Reads a definition; each index that is not a constant picks among all its values.
    fn reference(&mut self, instance: Instance, indices: &[NodeId], moment: Moment) -> NodeId {
        let Some((&index, rest)) = indices.split_first() else {
            return match moment.base {
                Base::Opening | Base::AfterLast => self.instance(&instance, moment.base),
                Base::Step => self.shifted(&instance, moment.shift),
                Base::At(step) => {
                    let node = self.shifted(&instance, moment.shift);
                    self.at(node, step)
                }
            };
        };
        let domain = self.domains(instance.0).swap_remove(instance.1.len());
        let with = |key: f64| (instance.0, instance.1.iter().copied().chain([key.to_bits()]).collect());
        match self
            .graph
            .value(index)
            .map(|index| whole(index).and_then(|index| domain.iter().find(|key| **key == index)))
        {
            Some(Some(key)) => self.reference(with(*key), rest, moment),
            Some(None) => self.graph.constant(f64::NAN),
            None => {
                let options = domain.iter().map(|key| self.reference(with(*key), rest, moment)).collect();
                self.graph.add(Node::Pick { index, keys: domain.iter().map(|key| key.to_bits()).collect(), options })
            }
        }
    }

    fn shifted(&mut self, instance: &Instance, shift: i64) -> NodeId {
        let definition = &self.model.definitions[instance.0];
        if shift == 0
            || !definition.terms().iter().any(|term| self.model.terms[*term].by_date) && definition.terms().len() == 1
        {
            return self.instance(instance, Base::Step);
        }
        *self.shifted.entry((instance.clone(), shift)).or_insert_with(|| {
            let outer = self.graph.current.replace(instance.0);
            let carried = self.graph.carried(shift < 0);
            self.graph.current = outer;
            self.unclosed.push((carried, instance.clone(), shift));
            carried
        })
    }

    fn instance(&mut self, instance: &Instance, base: Base) -> NodeId {
        let definition = &self.model.definitions[instance.0];
        let term = match base {
            Base::Opening => definition.initially,
            Base::AfterLast => definition.finally,
            Base::Step | Base::At(_) => None,
        };
        let base = if term.is_none() && !self.model.terms[definition.value].by_date { Base::Step } else { base };
        let key = (instance.clone(), base);
        match self.instances.get(&key) {
            Some(Some(node)) => return *node,
            Some(None) => return self.cycle(&key),
            None => {}
        }
        self.instances.insert(key.clone(), None);
        self.trail.push(key.clone());
        let outer_counters = std::mem::take(&mut self.counters);
        let outer = (std::mem::take(&mut self.depth), self.graph.current.replace(instance.0), self.bindings.len());
        for (index, bits) in definition.indices.iter().zip(&instance.1) {
            self.bindings.push((index.variable, self.graph.constant(f64::from_bits(*bits))));
        }
        let node = self.term(term.unwrap_or(definition.value), Moment { base, shift: 0 });
        (self.depth, self.graph.current) = (outer.0, outer.1);
        self.counters = outer_counters;
        self.bindings.truncate(outer.2);
        self.trail.pop();
        self.instances.insert(key, Some(node));
        node
    }

    fn cycle(&mut self, key: &(Instance, Base)) -> NodeId {
        let start = self.trail.iter().rposition(|earlier| earlier == key).unwrap_or(0);
        let members: Vec<DefinitionId> = self.trail[start..].iter().map(|((id, _), _)| *id).collect();
        let hint = "to read a value as it was one step earlier, write `previous(x)` and give it an `initially`";
        self.fail(super::schedule::circle(self.model, members, "depends on itself").hint(hint))
    }

    /// The values of each index of a definition.
    fn domains(&mut self, id: DefinitionId) -> Vec<Vec<f64>> {
        if let Some(known) = self.domains.get(&id) {
            return known.clone();
        }
        let definition = &self.model.definitions[id];
        self.domains.insert(id, vec![vec![]; definition.indices.len()]);
        let (mut count, most) = (1.0, if self.table_of(id).is_some() { MOST_TABULATED } else { MOST_INDICES });
        let domain = |index: &crate::model::Index| match index.domain {
            Domain::Values(ref values) => Some(values.clone()),
            Domain::Range(low, high) => {
                let [low, high] = [low, high].map(|bound| self.term(bound, NOW));
                let (low, high) = (self.graph.value(low).and_then(whole)?, self.graph.value(high).and_then(whole)?);
                count *= (high - low + 1.0).max(1.0);
                (count <= most as f64).then(|| (low as i64..=high as i64).map(|key| key as f64).collect())
            }
        };
        let Some(domains) = definition.indices.iter().map(domain).collect::<Option<Vec<Vec<f64>>>>() else {
            let fault =
                error(format!("the indices of `{}` must be whole numbers, at most {most} in all", definition.name));
            let hint = match definition.name.ends_with(".by_duration") {
                true => "say how far durations are followed, with numbers or parameters: `by duration up to 20 years`",
                false => "bound them by numbers or parameters, not by columns or tables",
            };
            self.fail(fault.at(&definition.span).hint(hint));
            return vec![vec![]; definition.indices.len()];
        };
        self.domains.insert(id, domains.clone());
        domains
    }

    fn all_indices(&mut self, id: DefinitionId) -> Vec<Vec<u64>> {
        self.domains(id).iter().fold(vec![vec![]], |heads: Vec<Vec<u64>>, keys| {
            heads.iter().flat_map(|head| keys.iter().map(|key| [&head[..], &[key.to_bits()]].concat())).collect()
        })
    }
}
