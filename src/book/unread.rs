//! Warnings for the columns that are not read, though their headings suggest that they were meant to be.

use super::source::DataSource;
use crate::data::{Heading, Records, normalised};
use crate::model::{Definition, EntityId, Field, Kind, Model};
use crate::syntax::diagnostic::{Diagnostic, listed, warning};

/// Whether two names differ as a slip of the pen would: by a letter or two, their spaces, or the order of their words.
fn is_close(heading: &str, name: &str) -> bool {
    fn words(text: &str) -> Vec<&str> {
        let mut words: Vec<&str> = text.split('_').filter(|word| !["of", "de"].contains(word)).collect();
        words.sort_unstable();
        words
    }
    let slips = match name.len().min(heading.len()) {
        ..5 => 0,
        5..9 => 1,
        _ => 2,
    };
    strsim::damerau_levenshtein(&heading.replace('_', ""), &name.replace('_', "")) <= slips
        || heading.trim_end_matches('s') == name.trim_end_matches('s')
        || words(heading) == words(name)
}

/// `read` are the columns that the entity's rows were read from.
pub(super) fn in_entity(
    model: &Model,
    entity: EntityId,
    source: &DataSource,
    records: &Records,
    read: &[usize],
) -> Vec<Diagnostic> {
    let is_seen = |known: &&Definition| match known.kind {
        Kind::Parameter => true,
        Kind::Column => known.entity == entity,
        Kind::Formula | Kind::Table => model.entities.is_within(entity, known.entity),
        Kind::Series | Kind::Function | Kind::Result => false,
    };
    let mut known: Vec<&Definition> = model.definitions.iter().filter(is_seen).collect();
    known.sort_by_key(|known| known.entity != entity);
    let mut warnings = vec![];
    let mut unknown = vec![];
    for (column, heading) in records.headings().into_iter().enumerate() {
        if heading.is_empty() || read.contains(&column) || source.ignores(heading) {
            continue;
        }
        let names = [normalised(heading), Heading::new(heading).name];
        let is_near = |name: &str| names.iter().any(|own| is_close(own, &normalised(name)));
        let same = known.iter().find(|known| normalised(&known.name) == names[0]);
        let of_instance = |known: &&&Definition| {
            known.kind != Kind::Formula
                && known.name.rsplit_once('.').is_some_and(|(_, own)| normalised(own) == names[0])
        };
        let near = || {
            let is_lacking = |known: &Definition| matches!(records.find(source.heading(&known.name)), Ok(None));
            let is_open = |known: &&&Definition| {
                (known.kind != Kind::Column || is_lacking(known)) && model.entities.is_within(entity, known.entity)
            };
            known.iter().filter(is_open).find(|known| is_near(&known.name))
        };
        let hint = match (same, source.absent.iter().find(|absent| is_near(absent))) {
            (Some(same), _) => repair(model, entity, same, heading),
            (None, Some(absent)) => format!("the file has no column `{absent}`; if this is it, correct its heading"),
            (None, None) => match near().or_else(|| known.iter().find(of_instance)) {
                Some(near) => repair(model, entity, near, heading),
                None => {
                    unknown.push(heading);
                    continue;
                }
            },
        };
        let message = format!("the column `{heading}` of {} is not read", records.sheet.name);
        warnings.push(warning(message).at(&source.name.span).hint(hint));
    }
    warnings.extend(beside_absent_columns(model, entity, source, records, &unknown));
    warnings
}

/// A column that may be blank may also be absent, so one under another heading would take its default unnoticed.
fn beside_absent_columns(
    model: &Model,
    entity: EntityId,
    source: &DataSource,
    records: &Records,
    unread: &[&str],
) -> Option<Diagnostic> {
    let fields = model.columns.iter().filter(|column| column.entity == entity).map(|column| &column.field);
    let is_absent =
        |field: &&Field| field.may_be_blank && matches!(records.find(source.heading(&field.name)), Ok(None));
    let absent: Vec<&Field> = fields.filter(is_absent).collect();
    if unread.is_empty() || absent.iter().all(|field| field.is_derived) {
        return None;
    }
    let message = format!("no rule reads {} in {}", listed(unread, "or"), records.sheet.name);
    let lacking = listed(absent.iter().map(|field| &field.name), "and");
    Some(
        warning(message)
            .at(&source.name.span)
            .note(format!("the file lacks {lacking}, so every row takes the default or is blank there"))
            .hint("map a heading under this file's `columns`, or list those that are not needed under its `ignore`"),
    )
}

fn repair(model: &Model, entity: EntityId, known: &Definition, heading: &str) -> String {
    let name = &known.name;
    match known.kind {
        Kind::Parameter if known.entity == entity => {
            format!(
                "`{name}` is a parameter; to read it row by row, write `{name}: {heading}` under this file's `columns`"
            )
        }
        Kind::Parameter => format!(
            "`{}` is a parameter, but not one of each {}; set it under `parameters`, or rename the column",
            model.entities.qualified(known.entity, name),
            model.entities.name(entity)
        ),
        Kind::Column if normalised(name) != normalised(heading) => {
            format!("the file has no column `{name}`, which is taken to be blank; if this is it, correct its heading")
        }
        Kind::Column => format!("`{name}` is read from another column; remove or rename this one"),
        Kind::Table => format!("`{name}` is a table; give it a file of its own, or rename the column"),
        _ => format!(
            "the rules compute `{name}`; to read it, `replace` it in an amendment with a `column`; or rename the column"
        ),
    }
}

/// In a table's file, only a column that is named as a parameter, or a wide table's numbers that have no key.
pub(super) fn in_table(model: &Model, source: &DataSource, records: &Records, read: &[usize]) -> Vec<Diagnostic> {
    let unread = records
        .headings()
        .into_iter()
        .enumerate()
        .filter(|(column, heading)| !read.contains(column) && !source.ignores(heading));
    let found = unread.filter_map(|(column, heading)| {
        let is_number = |row: &usize| records.text(*row, column).starts_with(|c: char| c.is_ascii_digit());
        let name = normalised(heading);
        let hint = match &source.file.across {
            Some(key) if records.rows.iter().any(is_number) => {
                format!("its heading must end in a value of `{key}`; or leave it out with `range`")
            }
            _ if model.of_kind(Kind::Parameter).any(|(_, known)| known.name == name) => {
                format!(
                    "`{name}` is a parameter, and no key of this table; set it under `parameters`, or rename the column"
                )
            }
            _ => return None,
        };
        Some(
            warning(format!("the column `{heading}` of {} is not read", records.sheet.name))
                .at(&source.name.span)
                .hint(hint),
        )
    });
    found.collect()
}
