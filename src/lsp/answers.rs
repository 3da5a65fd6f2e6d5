//! What the editor is told about a place in a file.

use super::buffer::Buffer;
use super::positions;
use crate::model::{BUILT_IN_FUNCTIONS, Definition, Kind, Library, Model};
use crate::syntax::format::format;
use crate::syntax::source::Span;
use serde_json::{Value, json};

const KEYWORDS: &str = "adjust after amendment and as banded between check column else entity enum error expect extended finally for \
    function given if in initially interpolated money needs not number or otherwise output param replace result rule series set table test \
    then use warning where within years months optional states until keeping";

/// The name under the cursor, and the entity written before it.
fn word_at(text: &str, offset: usize) -> (Option<&str>, &str) {
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let before = text[..offset].trim_end_matches(is_word);
    let end = text.len() - text[offset..].trim_start_matches(is_word).len();
    let entity = before.strip_suffix('.').map(|rest| &rest[rest.trim_end_matches(is_word).len()..]);
    (entity, &text[before.len()..end])
}

/// What follows a qualifier in a definition's name, if it is that of its entity or of its instance.
fn after<'a>(qualifier: Option<&str>, model: &Model, definition: &'a Definition) -> Option<&'a str> {
    match qualifier {
        Some(word) if model.entities.name(definition.entity) != word => {
            definition.name.strip_prefix(word)?.strip_prefix('.')
        }
        _ => Some(&definition.name),
    }
}

/// The definition that the checker resolved at this place or, in a file with errors, one of that name.
fn resolved(buffer: &Buffer, offset: usize) -> Option<(&Model, &Definition)> {
    let (entity, word) = word_at(&buffer.source.text, offset);
    let models = || buffer.inspection.models.iter();
    let is_here = |span: &Span| span.source.name == buffer.source.name && (span.start..=span.end).contains(&offset);
    let used = models().flat_map(|model| {
        model.uses.iter().filter(|(span, _)| is_here(span)).map(move |(_, id)| (model, &model.definitions[*id]))
    });
    let all = || models().flat_map(|model| model.definitions.iter().map(move |definition| (model, definition)));
    let is_block = buffer.inspection.library.rules.named(word).is_some()
        && buffer.source.text[..offset]
            .rsplit('\n')
            .next()
            .is_some_and(|line| ["rule", "use", "test"].iter().any(|keyword| line.trim_start().starts_with(keyword)));
    let namesakes = all().filter(|(model, definition)| !is_block && after(entity, model, definition) == Some(word));
    used.chain(all().filter(|(_, definition)| is_here(&definition.span)))
        .chain(namesakes)
        .find(|(_, definition)| definition.name.rsplit('.').next() == Some(word))
}

/// The rule, amendment, function, table, entity or enumeration of this name.
fn declared(library: &Library, name: &str) -> Option<Span> {
    let blocks = [
        library.rules.named(name),
        library.amendments.named(name),
        library.entities.named(name).map(|entity| &entity.block),
    ];
    let listing = library
        .enumerations
        .all()
        .find(|known| known.name.text == name || known.values.iter().any(|value| value.text == name));
    let others = [
        library.functions.named(name).map(|function| &function.span),
        library.tables.named(name).map(|table| &table.span),
        listing.map(|known| &known.span),
    ];
    blocks.into_iter().map(|block| block.map(|block| &block.span)).chain(others).flatten().next().cloned()
}

pub fn hover(buffer: &Buffer, offset: usize) -> Option<Value> {
    let word = word_at(&buffer.source.text, offset).1;
    let text = if let Some((model, definition)) = resolved(buffer, offset) {
        let citation = definition.origin.citation.as_ref().map(|citation| format!(" ({citation})")).unwrap_or_default();
        let name = model.entities.qualified(definition.entity, &definition.name);
        let unit = &definition.value_type;
        let origin = format!("A {} of `{}`{citation}.", definition.kind.word(), definition.origin.name);
        format!(
            "`{name}`: {unit}\n\n{}\n\n```avenant\n{}\n```\n{origin}",
            definition.span.description(),
            definition.span.unindented()
        )
    } else if let Some(span) = declared(&buffer.inspection.library, word) {
        format!(
            "```avenant\n{}\n```\n{}",
            span.text().lines().next().unwrap_or_default().trim_end_matches('{'),
            span.description()
        )
    } else {
        BUILT_IN_FUNCTIONS
            .iter()
            .find(|(usage, _)| usage.split('(').next() == Some(word))
            .map(|(usage, meaning)| format!("`{usage}`\n\n{meaning}"))?
    };
    Some(json!({"contents": {"kind": "markdown", "value": text}}))
}

pub fn definition(buffer: &Buffer, offset: usize) -> Option<Span> {
    let word = word_at(&buffer.source.text, offset).1;
    let span = resolved(buffer, offset)
        .map(|(_, definition)| definition.span.clone())
        .or_else(|| declared(&buffer.inspection.library, word))?;
    let start = span
        .text()
        .match_indices(word)
        .map(|(at, _)| span.start + at)
        .find(|at| word_at(&span.source.text, *at).1 == word);
    // The usual name of a move, such as `active_to_dead`, is written nowhere.
    Some(start.map_or_else(|| span.clone(), |start| Span::new(&span.source, start, start + word.len())))
}

pub fn completion(buffer: &Buffer, offset: usize) -> Value {
    const FUNCTION: u8 = 3;
    const VARIABLE: u8 = 6;
    const MODULE: u8 = 9;
    const KEYWORD: u8 = 14;
    let entity = word_at(&buffer.source.text, offset).0;
    let library = &buffer.inspection.library;
    let mut items = indexmap::IndexMap::new();
    let mut add = |label: &str, kind: u8, detail: String, documentation: String| {
        items
            .entry(label.to_owned())
            .or_insert_with(|| json!({"label": label, "kind": kind, "detail": detail, "documentation": documentation}));
    };
    for model in &buffer.inspection.models {
        for definition in &model.definitions {
            let Some(label) = after(entity, model, definition) else { continue };
            add(
                label,
                if definition.kind == Kind::Function { FUNCTION } else { VARIABLE },
                definition.value_type.to_string(),
                definition.span.description(),
            );
        }
    }
    for value in entity.and_then(|word| library.enumerations.named(word)).iter().flat_map(|known| &known.values) {
        add(&value.text, VARIABLE, String::new(), String::new());
    }
    if entity.is_none() {
        // A file that has never been sound has no model, so its own words are offered as they stand.
        let words = buffer.source.text.lines().flat_map(|line| {
            crate::syntax::source::split_comment(line).0.split(|c: char| !c.is_alphanumeric() && c != '_')
        });
        let typed = word_at(&buffer.source.text, offset).1;
        BUILT_IN_FUNCTIONS.iter().for_each(|(usage, meaning)| {
            add(usage.split('(').next().unwrap_or(usage), FUNCTION, (*usage).into(), (*meaning).into())
        });
        library
            .functions
            .all()
            .for_each(|function| add(&function.name.text, FUNCTION, "function".into(), function.span.description()));
        let blocks = library
            .rules
            .all()
            .chain(library.amendments.all())
            .chain(library.entities.all().map(|entity| &entity.block));
        blocks.for_each(|block| {
            add(&block.name.text, MODULE, block.citation.clone().unwrap_or_default(), block.span.description())
        });
        KEYWORDS.split_whitespace().for_each(|keyword| add(keyword, KEYWORD, String::new(), String::new()));
        words
            .filter(|word| word.len() > 3 && *word != typed && word.starts_with(char::is_alphabetic))
            .for_each(|word| add(word, VARIABLE, String::new(), String::new()));
    }
    items.into_values().collect()
}

pub fn formatting(buffer: &Buffer) -> Option<Value> {
    let text = format(&buffer.source).ok()?;
    let text = if buffer.source.text.contains("\r\n") { text.replace('\n', "\r\n") } else { text };
    Some(
        (text != buffer.source.text)
            .then(|| json!({"range": positions::range(&Span::whole(&buffer.source)), "newText": text}))
            .into_iter()
            .collect(),
    )
}
