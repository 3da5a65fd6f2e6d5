//! Syntax errors in a user's words. The grammar stops at its first error, so each faulty statement is blanked out
//! and the text parsed again, until all its errors are known.

use super::diagnostic::{Diagnostic, error, joined, nearest};
use super::node::{Grammar, Rule, too_deep};
use super::source::{Source, Span, split_comment};
use pest::Parser as _;
use pest::error::{ErrorVariant, InputLocation};
use std::ops::Range;
use std::sync::Arc;

const MOST_ERRORS: usize = 20;
const DECLARATIONS: [&str; 7] = ["rule", "amendment", "test", "entity", "enum", "function", "table"];
const STATEMENTS: [&str; 15] = [
    "use", "needs", "param", "column", "series", "table", "function", "check", "result", "output", "set", "replace",
    "adjust", "given", "expect",
];

/// The keywords that may follow a complete formula.
const CLAUSES: [&str; 7] = ["initially", "finally", "between", "otherwise", "optional", "states", "until"];

pub(super) fn all_errors(source: &Arc<Source>, text: &str, rule: Rule) -> Vec<Diagnostic> {
    let (mut text, mut errors) = (text.to_owned(), vec![]);
    let mut reached = 0;
    while let Err(failure) = Grammar::parse(rule, &text) {
        let (InputLocation::Pos(position) | InputLocation::Span((position, _))) = failure.location;
        let ErrorVariant::ParsingError { positives, .. } = &failure.variant else {
            return vec![too_deep(&token_at(source, position))];
        };
        // An error that does not lie beyond the last one is an effect of the blanking.
        if position < reached || errors.len() == MOST_ERRORS {
            break;
        }
        let (diagnostic, culprit) = describe(source, position, positives, text.len());
        errors.push(diagnostic);
        if rule != Rule::file || position == text.len() {
            break;
        }
        let statement = statement_around(&text, culprit);
        reached = statement.end;
        text.replace_range(statement.clone(), &" ".repeat(statement.len()));
    }
    errors
}

/// The error, and a position inside the statement at fault.
fn describe(source: &Arc<Source>, position: usize, expected: &[Rule], end: usize) -> (Diagnostic, usize) {
    let (before, after) = source.text[..end].split_at(position);
    let previous = token_before(source, position);
    let commas = [position, position.saturating_sub(1)];
    if let Some(fault) = commas.into_iter().find_map(|comma| decimal_comma(source, comma)) {
        return (fault, position);
    }
    // A line that ends in an operator runs on into the next statement, and the grammar stops only there.
    let line_start = before.rfind('\n').map_or(0, |newline| newline + 1);
    let dangling = token_before(source, line_start);
    if ["+", "-", "*", "/", "^", "=", "then", "else", "and", "or"].contains(&dangling.text())
        && starts_statement(&source.text[line_start..])
    {
        let fault = error(format!("expected a value after `{}`", dangling.text())).at(&dangling);
        return (fault.hint("the statement stops before it is complete"), dangling.start);
    }
    let found = token_at(source, position);
    let starts_line = before.rsplit('\n').next().is_some_and(|start| start.trim().is_empty());
    // A misspelt keyword may pass for the name of a new formula, and the grammar then stops after it.
    let is_stray = expected.contains(&Rule::equals) && !CLAUSES.contains(&previous.text());
    if let Some(word) = nearest(previous.text(), CLAUSES).filter(|_| is_stray) {
        let fault = error(format!("`{}` is not a keyword", previous.text())).at(&previous);
        return (fault.hint(format!("did you mean `{word}`?")), previous.start);
    }
    let may_stop = expected.iter().any(|rule| matches!(rule, Rule::close_brace | Rule::EOI));
    let wanted = expectation(expected);
    if (after.is_empty() || starts_line && starts_statement(after)) && !may_stop && !previous.text().is_empty() {
        let fault = error(format!("expected {wanted} after `{}`", previous.text())).at(&previous);
        return (fault.hint("the statement stops before it is complete"), previous.start);
    }
    if expected.contains(&Rule::close_brace) && (after.is_empty() || before.ends_with('\n') && starts_statement(after))
    {
        let fault = error("a block is not closed").label(&previous, "expected `}` after this");
        return (fault.hint("end each rule, amendment and test with `}`"), previous.start);
    }
    let shown = if after.is_empty() { "nothing".into() } else { format!("`{}`", found.text()) };
    let fault = error(format!("expected {wanted}, found {shown}")).at(&found);
    let first_word = before.rsplit('\n').next().unwrap_or_default().split_whitespace().next().unwrap_or(found.text());
    let keyword = nearest(first_word, DECLARATIONS.iter().chain(&STATEMENTS)).filter(|_| !is_keyword(first_word));
    let hint = match (habit(previous.text(), after), keyword) {
        (Some(hint), _) => hint.to_owned(),
        _ if is_keyword(found.text()) && expected.contains(&Rule::name) => {
            format!("`{}` is a keyword: it starts a statement and cannot be a name", found.text())
        }
        _ if let Some(word) = nearest(found.text(), keywords(expected)) => format!("did you mean `{word}`?"),
        (_, Some(keyword)) if first_word == previous.text() || starts_line => format!("did you mean `{keyword}`?"),
        _ if wanted.starts_with("`rule`") => "a formula stands inside a rule: `rule name { ... }`".into(),
        _ => "look for a missing operator, comma or bracket just before this point".into(),
    };
    (fault.hint(hint), position)
}

/// The keywords that could have stood here. The shortest are too like any short name to be guessed at.
fn keywords(expected: &[Rule]) -> Vec<String> {
    let names = expected.iter().map(|rule| format!("{rule:?}"));
    names.filter_map(|name| name.strip_prefix("k_").map(str::to_owned)).filter(|word| word.len() > 3).collect()
}

/// The repair for something typed as in Excel, in French or in a programming language.
fn habit(previous: &str, after: &str) -> Option<&'static str> {
    let after_digit = previous.ends_with(|last: char| last.is_ascii_digit());
    Some(match after.chars().next()? {
        '=' if previous == "=" => "compare with a single `=`",
        '!' => "write `<>` for \"is not equal to\", and `not` to negate",
        '&' | '|' => "join conditions with `and` and `or`",
        ';' => "separate arguments with commas; statements need no separator",
        '#' => "a comment starts with `//`",
        '*' if previous == "*" => "write a power as `a ^ b`",
        '×' | '−' | '–' | '÷' => "write the operators as `+`, `-`, `*` and `/`",
        '"' | '\'' | '“' | '«' => "a text stands between two straight double quotes, on one line",
        ',' if previous != "," && after_digit => "write a condition as `if a then b else c`, and decimals with a point",
        '0'..='9' if after_digit => "write thousands as `1000` or `1_000`",
        '0'..='9' if previous == "." => "write a zero before the point, as in `0.5`",
        _ if after.starts_with("at step") || after.starts_with("within ") => {
            "`at step` and then `within` end the line of `expect`, after any closing brace"
        }
        _ if after.starts_with("if ") => "put brackets around an `if` that is part of a longer formula",
        _ if after.starts_with("per ") => {
            "`per year` and `per month` follow a number; to convert, write `x as per year`"
        }
        _ => return None,
    })
}

/// The error for a comma with digits on both sides, if there is one at this position.
pub(super) fn decimal_comma(source: &Arc<Source>, comma: usize) -> Option<Diagnostic> {
    let (before, after) = (source.text.get(..comma)?, source.text.get(comma..)?.strip_prefix(',')?);
    let whole = &before[before.trim_end_matches(|c: char| c.is_ascii_digit()).len()..];
    let decimals = &after[..after.len() - after.trim_start_matches(|c: char| c.is_ascii_digit() || c == '%').len()];
    let ends_name = before[..before.len() - whole.len()].ends_with(|c: char| c.is_alphabetic() || c == '_' || c == '.');
    (!whole.is_empty() && !decimals.is_empty() && !ends_name).then(|| {
        error(format!("`{whole},{decimals}` is written with a decimal comma"))
            .at(&Span::new(source, comma - whole.len(), comma + 1 + decimals.len()))
            .hint(format!("numbers take a decimal point: `{whole}.{decimals}`"))
    })
}

fn expectation(expected: &[Rule]) -> String {
    use Rule::*;
    let has = |rules: &[Rule]| rules.iter().any(|wanted| expected.contains(wanted));
    if has(&[file, k_amendment, amendment]) {
        return "`rule`, `amendment`, `test`, `entity`, `enum`, `function` or `table`".into();
    }
    let value = has(&[expression, lone_expression, power, addition, product, reference, group, negation, conversion]);
    let phrases = [
        (value, "a value"),
        (has(&[add_operator]), "an operator"),
        (has(&[k_then]), "`then`"),
        (has(&[k_else]), "`else`"),
        (has(&[k_error]), "`error` or `warning`"),
        (has(&[k_in]) && !has(&[add_operator]), "`in`"),
        (has(&[k_and]) && !has(&[add_operator]), "`and`"),
        (has(&[k_least]), "`least` or `most`"),
        (has(&[k_step]), "`step`"),
        (has(&[k_to, movement]), "`to`"),
        (has(&[k_at]) && has(&[k_as]) && !has(&[add_operator]), "`at` and a rate"),
        (has(&[state]), "the name of a state"),
        (has(&[step_name]), "`year`, `quarter`, `month` or `half-month`"),
        (has(&[k_param, k_needs, formula]), "a definition"),
        (has(&[k_given]), "`given` or `expect`"),
        (has(&[name, path, names, paths]) && !value && !has(&[k_param, k_needs, formula]), "a name"),
        (has(&[unit]), "a unit, such as `money`, `number`, `years` or `per year`"),
        (has(&[quantity, signed, digits]) && !value, "a number"),
        (has(&[date]) && !value, "a date, such as 2027-01-30"),
        (has(&[text]) && !value, "a text in double quotes"),
        (has(&[equals]), "`=`"),
        (has(&[k_scenarios]), "`scenarios`"),
        (has(&[k_solvency]), "`solvency`"),
        (has(&[k_errors]), "`errors`"),
        (has(&[colon]), "`:`"),
        (has(&[open_brace]), "`{`"),
        (has(&[open_paren]) && !value, "`(`"),
        (has(&[open_bracket]) && !value && !has(&[equals]), "`[`"),
        (has(&[close_paren]), "`)`"),
        (has(&[close_bracket]), "`]`"),
        (has(&[close_brace]), "`}`"),
    ];
    let wanted: Vec<String> = phrases.iter().filter(|(wanted, _)| *wanted).map(|(_, words)| (*words).into()).collect();
    if wanted.is_empty() { "the end of the statement".into() } else { joined(wanted, "or") }
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn is_keyword(word: &str) -> bool {
    DECLARATIONS.contains(&word) || STATEMENTS.contains(&word)
}

fn token_at(source: &Arc<Source>, position: usize) -> Span {
    let after = source.text.get(position..).unwrap_or_default();
    let word = after.len() - after.trim_start_matches(is_word).len();
    Span::new(source, position, position + word.max(after.chars().next().map_or(0, char::len_utf8)))
}

fn token_before(source: &Arc<Source>, position: usize) -> Span {
    let mut before = &source.text[..position];
    loop {
        let start = before.trim_end().rfind('\n').map_or(0, |newline| newline + 1);
        let code = split_comment(&before[start..]).0.trim_end();
        if !code.is_empty() || start == 0 {
            let word = code.len() - code.trim_end_matches(is_word).len();
            let length = word.max(code.chars().next_back().map_or(0, char::len_utf8));
            return Span::new(source, start + code.len() - length, start + code.len());
        }
        before = &before[..start];
    }
}

pub(super) fn starts_statement(line: &str) -> bool {
    let line = line.trim_start();
    let rest = line.trim_start_matches(|c| is_word(c) || c == '.');
    let word = &line[..line.len() - rest.len()];
    let rest = if rest.starts_with('[') { rest.split_once(']').map_or(rest, |(_, rest)| rest) } else { rest };
    // These three words start a statement only before a name, a brace or a bracket: `from 2027-01-01` starts none.
    let opens = matches!(word, "from" | "states" | "until")
        && rest.starts_with(' ')
        && rest.trim_start().starts_with(|next: char| next.is_alphabetic() || "_({".contains(next) || word == "until");
    line.starts_with('}')
        || opens
        || is_keyword(word)
        || !word.is_empty() && rest.trim_start_matches(' ').starts_with('=')
}

/// The lines of the statement that holds a position; the whole declaration if it is the heading that is at fault.
fn statement_around(text: &str, position: usize) -> Range<usize> {
    let starts: Vec<usize> = std::iter::once(0).chain(text.match_indices('\n').map(|(at, _)| at + 1)).collect();
    let line = |start: usize| text[start..].lines().next().unwrap_or_default();
    let is_heading = |start: usize| line(start).starts_with(is_word);
    let opens = |start: &usize| is_heading(*start) || starts_statement(line(*start));
    let first = starts.iter().copied().filter(|start| *start <= position).rfind(opens).unwrap_or(0);
    let mut later = starts.iter().copied().filter(|start| *start > position);
    let declaration_end = later.clone().find(|start| is_heading(*start)).unwrap_or(text.len());
    if is_heading(first) {
        return first..declaration_end;
    }
    // A statement takes with it the braces that it opens, and leaves one that closes its block.
    let (end, mut depth) = (later.find(opens).unwrap_or(text.len()), 0);
    for start in starts.iter().copied().filter(|start| (first..declaration_end).contains(start)) {
        if start >= end && depth <= 0 {
            return first..start;
        }
        let mut is_quoted = false;
        for (at, character) in split_comment(line(start)).0.char_indices() {
            match character {
                '"' => is_quoted = !is_quoted,
                '{' if !is_quoted => depth += 1,
                '}' if !is_quoted && (at == 0 || depth == 0) && start + at > position => return first..start + at,
                '}' if !is_quoted => depth -= 1,
                _ => {}
            }
        }
    }
    first..end
}
