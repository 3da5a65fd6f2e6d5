//! Writes `states` and their moves out as plain definitions. `from active to dead at q, then to lapsed at w` becomes
//!
//! ```text
//! active_to_dead.rate = q
//! active_to_dead = previous(active) * probability_in_step(active_to_dead.rate)
//! active_to_lapsed = (previous(active) - active_to_dead) * probability_in_step(active_to_lapsed.rate)
//! active = previous(active) - active_to_dead - active_to_lapsed
//! ```
//!
//! A state that is followed by duration has these for each number of steps spent in it, as `NAME.by_duration`.

use super::compose::{Composition, Stated};
use super::item::Cohorts;
use super::thresholds;
use super::written::{Writer, in_unit};
use crate::syntax::ast::{Move, Moves, Name, State};
use crate::syntax::diagnostic::{Diagnostic, Faults, Outcome, error, listed};
use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use std::sync::Arc;

struct Flow<'a> {
    stated: &'a Stated<Arc<Moves>>,
    own: &'a Move,
    name: String,
    from: &'a State,
    to: &'a State,
    /// The positions of these two among all states.
    ends: [usize; 2],
}

/// A state, with the `states` that lists it.
#[derive(Clone, Copy)]
struct Listed<'a> {
    stated: &'a Stated<Arc<[State]>>,
    state: &'a State,
}

pub(super) fn write_out(composition: &mut Composition) {
    let (lists, moves) = (std::mem::take(&mut composition.states), std::mem::take(&mut composition.moves));
    let states: Vec<Listed> =
        lists.iter().flat_map(|stated| stated.what.iter().map(move |state| Listed { stated, state })).collect();
    let written = flows(&states, &moves).and_then(|flows| {
        systems(&states, &flows).iter().try_for_each(|system| write_system(composition, system, &flows))
    });
    composition.faults.keep(written);
}

/// The states that are listed together or joined by a move. Each such system keeps its total.
fn systems<'a>(states: &[Listed<'a>], flows: &[Flow]) -> Vec<Vec<Listed<'a>>> {
    let mut joined = UnionFind::new(states.len());
    for position in (1..states.len()).filter(|at| std::ptr::eq(states[at - 1].stated, states[*at].stated)) {
        joined.union(position - 1, position);
    }
    for flow in flows {
        joined.union(flow.ends[0], flow.ends[1]);
    }
    let mut systems: IndexMap<usize, Vec<Listed>> = IndexMap::new();
    for (position, listed) in states.iter().enumerate() {
        systems.entry(joined.find(position)).or_default().push(*listed);
    }
    systems.into_values().collect()
}

fn no_state<'a>(name: &Name, states: impl Iterator<Item = &'a State>) -> Diagnostic {
    let known: Vec<&str> = states.map(|state| state.name.text.as_str()).collect();
    let fault = error(format!("there is no state named `{}`", name.text)).at(&name.span).suggest(&name.text, &known);
    match known.is_empty() {
        true => fault.hint("list the states first: `states { active initially 1, dead }`"),
        false => fault.or_hint(format!("add it to `states`, which lists {}", listed(known, "and"))),
    }
}

fn flows<'a>(states: &[Listed<'a>], moves: &'a [Stated<Arc<Moves>>]) -> Outcome<Vec<Flow<'a>>> {
    let mut faults = Faults::default();
    let mut flows = vec![];
    for stated in moves {
        let is_near = |listed: &Listed| listed.stated.site.is_same(&stated.site);
        let position = |name: &Name| {
            let found = states.iter().position(|listed| is_near(listed) && listed.state.name.text == name.text);
            found.ok_or_else(|| {
                no_state(name, states.iter().filter(|listed| is_near(listed)).map(|listed| listed.state))
            })
        };
        for own in &stated.what.moves {
            let [Some(from), Some(to)] = [&stated.what.from, &own.to].map(|name| faults.keep(position(name))) else {
                continue;
            };
            let usual = || format!("{}_to_{}", stated.what.from.text, own.to.text);
            let name = own.name.as_ref().map_or_else(usual, |name| name.text.clone());
            let flow = Flow { stated, own, name, from: states[from].state, to: states[to].state, ends: [from, to] };
            faults.keep(flow.check());
            flows.push(flow);
        }
    }
    for listed in states {
        faults.keep(check_opening(listed.state));
    }
    faults.or(flows)
}

fn check_opening(state: &State) -> Result<(), Diagnostic> {
    match (&state.opening_duration, &state.duration) {
        (Some((word, _)), duration) if duration.as_ref().is_none_or(|duration| duration.text != word.text) => {
            let (name, word_text) = (&state.name.text, &word.text);
            let fault = error(format!("`{name}` is not followed by `{word_text}`")).at(&word.span);
            Err(fault.hint(format!("write `{name} by {word_text}`")))
        }
        _ => Ok(()),
    }
}

impl Flow<'_> {
    fn check(&self) -> Result<(), Diagnostic> {
        let (from, to) = (self.from, self.to);
        if from.name.text == to.name.text {
            let fault = error(format!("this moves from `{}` to itself", from.name.text)).at(&self.own.to.span);
            return Err(fault.hint("remove it: those who do not move stay"));
        }
        let Some(word) = &self.own.kept else { return Ok(()) };
        let longest = |state: &State| state.longest.as_ref().map(|longest| longest.span.one_line());
        let follows = |state: &State| state.duration.as_ref().is_some_and(|duration| duration.text == word.text);
        if follows(from) && follows(to) && longest(from) == longest(to) {
            return Ok(());
        }
        let fault = error(format!("`{}` and `{}` do not count `{}` alike", from.name.text, to.name.text, word.text));
        Err(fault.at(&word.span).hint(format!("follow both `by {}`, with the same `up to`", word.text)))
    }
}

/// The text of a count, whole or for one index.
fn part(name: &str, index: Option<&str>) -> String {
    index.map_or_else(|| name.to_owned(), |index| format!("{name}.by_duration[{index}]"))
}

/// What is left in a state after some of its exits.
fn left(state: &State, exits: &[&Flow], index: Option<&str>) -> String {
    let taken: String = exits.iter().map(|exit| format!(" - {}", part(&exit.name, index))).collect();
    format!("previous({}){taken}", part(&state.name.text, index))
}

fn write_system(composition: &mut Composition, system: &[Listed], flows: &[Flow]) -> Outcome<()> {
    let names: Vec<&str> = system.iter().map(|listed| listed.state.name.text.as_str()).collect();
    let all = names.join(" + ");
    for &Listed { stated, state } in system {
        // Two instances of a rule share its syntax, so the site tells their states apart.
        let near = || flows.iter().filter(|flow| flow.stated.site.is_same(&stated.site));
        let exits: Vec<&Flow> = near().filter(|flow| std::ptr::eq(flow.from, state)).collect();
        let entries: Vec<&Flow> = near().filter(|flow| std::ptr::eq(flow.to, state)).collect();
        let mut writer = Writer { composition, stated, span: &state.span };
        let last = write_state(&mut writer, state, &exits, &entries)?;
        let rates: Vec<_> = exits.iter().map(|exit| &exit.own.rate).collect();
        thresholds::write_checks(&mut writer, state, &rates)?;
        let name = &state.name.text;
        if !exits.is_empty() {
            writer.statement(&format!(
                "check {name} >= -1e-9 * previous({all}) else error \"more leave `{name}` than are in it: it falls to {{{name}}}\""
            ))?;
        }
        let mut earlier = 0;
        for together in exits.chunk_by(|_, next| next.own.is_simultaneous) {
            for exit in together {
                let mut writer = Writer { composition, stated: exit.stated, span: &exit.own.span };
                write_flow(&mut writer, exit, &exits[..earlier], together, last)?;
            }
            earlier += together.len();
        }
    }
    let Some(first) = system.first() else { return Ok(()) };
    Writer { composition, stated: first.stated, span: &first.state.span }.statement(&format!(
        "check abs({all} - previous({all})) <= 1e-9 * previous({all}) \
         else error \"these states no longer add up to what they did: change the rate of a move, and not a count\""
    ))?;
    Ok(())
}

/// Gives the item of the last index, for a state that is followed by duration.
fn write_state<T>(writer: &mut Writer<T>, state: &State, exits: &[&Flow], entries: &[&Flow]) -> Outcome<Option<usize>> {
    let name = &state.name.text;
    let opening = state.initially.as_ref().map_or_else(|| "0".to_owned(), |_| format!("{name}.opening"));
    if let Some(count) = &state.initially {
        writer.named(&opening, count.clone())?;
    }
    let added =
        |flows: &[&Flow], index| flows.iter().map(|flow| format!(" + {}", part(&flow.name, index))).collect::<String>();
    let Some(duration) = &state.duration else {
        writer.statement(&format!(
            "{name} = {}{}  initially {opening}",
            left(state, exits, None),
            added(entries, None)
        ))?;
        return Ok(None);
    };
    let last = write_durations(writer, state)?;
    let (kept, new): (Vec<&Flow>, Vec<&Flow>) = entries.iter().partition(|flow| flow.own.kept.is_some());
    let aged = |index| format!("{}{}", left(state, exits, Some(index)), added(&kept, Some(index)));
    let by_duration = writer.statement(&format!(
        "{name}.by_duration[steps in 0..{name}.last_steps] = \
         (if steps = 0 then 0{} else {}) + (if steps = {name}.last_steps then {} else 0) \
         initially if steps = min({name}.opening_steps, {name}.last_steps) then {opening} else 0",
        added(&new, None),
        aged("steps - 1"),
        aged("steps"),
    ))?;
    write_total(
        writer,
        name,
        state,
        by_duration.map(|by_duration| Cohorts { by_duration, last, duration: duration.text.clone() }),
    )?;
    Ok(Some(last))
}

/// The steps spent at the opening, and the most that are told apart.
fn write_durations<T>(writer: &mut Writer<T>, state: &State) -> Outcome<usize> {
    let name = &state.name.text;
    match &state.opening_duration {
        Some((_, duration)) => {
            writer.named(&format!("{name}.opening_duration"), in_unit(duration, "years"))?;
            writer.statement(&format!("{name}.opening_steps = {name}.opening_duration / step"))?;
            writer.statement(&format!(
                "check opening({name}.opening = 0 or {name}.opening_steps >= 0 and {name}.opening_steps = round_down({name}.opening_steps, 1)) \
                 else error \"`{name}` opens at {{{name}.opening_duration}}, which is no whole number of steps: round it, or shorten the step\""
            ))?
        }
        None => writer.statement(&format!("{name}.opening_steps = 0 * last_step"))?,
    };
    let Some(longest) = &state.longest else {
        writer.statement(&format!(
            "check opening({name} = 0 or {name}.opening_steps = 0) \
             else error \"`{name}` will last longer than the horizon: say how far to follow it, with `up to`\""
        ))?;
        return Ok(writer.statement(&format!("{name}.last_steps = horizon / step"))?.unwrap_or_default());
    };
    writer.named(&format!("{name}.longest_duration"), in_unit(longest, "years"))?;
    let last = writer.statement(&format!("{name}.last_steps = max(round_up({name}.longest_duration / step, 1), 0)"))?;
    Ok(last.unwrap_or_default())
}

fn write_total<T>(writer: &mut Writer<T>, name: &str, state: &State, cohorts: Option<Cohorts>) -> Outcome<()> {
    let last = format!("{}.last_steps", state.name.text);
    let total = writer.statement(&format!("{name} = sum(steps in 0..{last}: {name}.by_duration[steps])"))?;
    writer.composition.cohorts.extend(total.zip(cohorts));
    Ok(())
}

/// An empty state reads no rate, so a table may stop where the lives do.
fn write_flow<T>(
    writer: &mut Writer<T>,
    flow: &Flow,
    earlier: &[&Flow],
    together: &[&Flow],
    last: Option<usize>,
) -> Outcome<()> {
    let (name, rate) = (&flow.name, format!("{}.rate", flow.name));
    let probability = |argument: &str| {
        let rivals = together.iter().filter(|other| other.name != *name);
        let rivals: String = rivals.map(|other| format!(", {}.rate{argument}", other.name)).collect();
        format!("probability_in_step({rate}{argument}{rivals})")
    };
    let Some((duration, last)) = flow.from.duration.as_ref().zip(last) else {
        let count = left(flow.from, earlier, None);
        writer.named(&rate, flow.own.rate.clone())?;
        writer.statement(&format!("{name} = if {count} = 0 then 0 else ({count}) * {}", probability("")))?;
        return Ok(());
    };
    let count = left(flow.from, earlier, Some("steps"));
    writer.function(&rate, duration, flow.own.rate.clone())?;
    let by_duration = writer.statement(&format!(
        "{name}.by_duration[steps in 0..{}.last_steps] = \
         if {count} = 0 then 0 else ({count}) * {}",
        flow.from.name.text,
        probability("(steps * step)")
    ))?;
    let cohorts = by_duration.map(|by_duration| Cohorts { by_duration, last, duration: duration.text.clone() });
    write_total(writer, name, flow.from, cohorts)
}
