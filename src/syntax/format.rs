//! The formatter. It settles indentation, spacing and blank lines, and keeps the author's line breaks and comments.

use super::diagnostic::Outcome;
use super::parser::parse_file;
use super::recovery::starts_statement;
use super::source::{Source, split_comment};
use std::sync::Arc;

const INDENT: &str = "  ";
/// After these words a minus sign is a sign, and a bracket opens a group and not a call.
const CONNECTIVES: [&str; 17] = [
    "and",
    "between",
    "check",
    "else",
    "expect",
    "finally",
    "given",
    "if",
    "in",
    "initially",
    "least",
    "most",
    "not",
    "or",
    "otherwise",
    "then",
    "where",
];

/// Formats a rule file. A file with syntax errors is refused.
pub fn format(source: &Arc<Source>) -> Outcome<String> {
    parse_file(source)?;
    let mut formatter = Formatter::default();
    for line in source.text.lines() {
        formatter.line(line);
    }
    formatter.flush_comments(0);
    Ok(formatter.output.trim_end().to_owned() + if formatter.output.is_empty() { "" } else { "\n" })
}

#[derive(Default)]
struct Formatter<'a> {
    output: String,
    /// Each open bracket, with the indentation of the line that opened it and whether it holds statements.
    open: Vec<(usize, bool)>,
    /// Comments and blank lines wait for the next line of code, whose indentation they take.
    waiting: Vec<&'a str>,
    previous: &'a str,
    indent: usize,
    is_in_states: bool,
}

impl<'a> Formatter<'a> {
    fn line(&mut self, line: &'a str) {
        let (code, comment) = split_comment(line.trim());
        let tokens = tokens(code);
        let Some(first) = tokens.first() else { return self.waiting.push(comment) };
        let closes = matches!(*first, "}" | ")" | "]");
        self.indent = match self.open.last() {
            Some(&(indent, _)) if closes => indent,
            Some(&(indent, false)) => indent + 1,
            enclosing => {
                let continues = !starts_statement(&spaced(&tokens, "", false)) || self.previous == ",";
                enclosing.map_or(0, |(indent, _)| indent + 1) + usize::from(continues)
            }
        };
        while closes && self.waiting.last() == Some(&"") {
            self.waiting.pop();
        }
        self.flush_comments(self.indent + usize::from(closes));
        self.is_in_states |= tokens.starts_with(&["states", "{"]);
        let gap = if comment.is_empty() { "" } else { "  " };
        self.output += &format!(
            "{}{}{gap}{comment}\n",
            INDENT.repeat(self.indent),
            spaced(&tokens, self.previous, self.is_in_states)
        );
        for token in tokens {
            match token {
                // A heading may take two lines; its block is indented as if it took one.
                "{" if self.open.is_empty() && self.previous != "=" => self.open.push((0, true)),
                "{" | "(" | "[" => {
                    self.open.push((self.indent, token == "{" && !matches!(self.previous, "=" | "states")))
                }
                "}" | ")" | "]" => drop(self.open.pop()),
                _ => {}
            }
            self.is_in_states &= token != "}";
            self.previous = token;
        }
    }

    fn flush_comments(&mut self, indent: usize) {
        for comment in std::mem::take(&mut self.waiting) {
            if !comment.is_empty() {
                self.output += &format!("{}{comment}\n", INDENT.repeat(indent));
            } else if !(self.output.is_empty() || self.output.ends_with("\n\n") || self.output.ends_with("{\n")) {
                self.output.push('\n');
            }
        }
    }
}

fn spaced(tokens: &[&str], line_before: &str, holds_states: bool) -> String {
    let mut line = String::new();
    let (mut previous, mut after_sign) = (line_before, false);
    for (position, &token) in tokens.iter().enumerate() {
        let after_value = previous.ends_with(|c: char| c.is_alphanumeric() || "_)]%€\"".contains(c))
            && !CONNECTIVES.contains(&previous)
            && !ends_with_clause(&tokens[..position], token);
        let tight = line.is_empty()
            || after_sign
            || matches!(previous, "(" | "[" | "." | "..")
            || matches!(token, ")" | "]" | "," | ":" | "." | ".." | "%")
            || matches!(token, "(" | "[") && after_value
            || (previous, token) == ("{", "}");
        if !tight {
            line.push(' ');
        }
        if matches!(token, "initially" | "finally") && !line.is_empty() && !holds_states {
            line.push(' ');
        }
        line += token;
        (previous, after_sign) = (token, token == "-" && !after_value);
    }
    line
}

/// Whether a line so far ends with `until` or `at` as a keyword. Elsewhere they are names.
fn ends_with_clause(so_far: &[&str], next: &str) -> bool {
    match so_far {
        ["until"] => next != "[",
        ["from", .., "at"] | ["then" | "and", "to", .., "at"] => true,
        _ => false,
    }
}

fn tokens(mut code: &str) -> Vec<&str> {
    let mut tokens = vec![];
    loop {
        code = code.trim_start();
        let Some(first) = code.chars().next() else { return tokens };
        let length = match first {
            '"' => code[1..].find('"').map_or(code.len(), |end| end + 2),
            '0'..='9' => number_length(code),
            _ if code.starts_with("half-month") => "half-month".len(),
            _ if ["<=", ">=", "<>", ".."].iter().any(|pair| code.starts_with(pair)) => 2,
            _ => code.find(|c: char| c.is_whitespace() || c.is_ascii_punctuation() && c != '_').unwrap_or(code.len()),
        };
        let (token, rest) = code.split_at(length.max(first.len_utf8()));
        tokens.push(token);
        code = rest;
    }
}

fn number_length(code: &str) -> usize {
    let bytes = code.as_bytes();
    let digit = |at: usize| bytes.get(at).is_some_and(u8::is_ascii_digit);
    if (0..10).all(|at| if at == 4 || at == 7 { bytes.get(at) == Some(&b'-') } else { digit(at) }) && !digit(10) {
        return 10;
    }
    let continues = |at: usize| match bytes[at] {
        b'0'..=b'9' | b'_' | b'e' | b'E' => true,
        b'.' => digit(at + 1),
        b'+' | b'-' => bytes[at - 1].eq_ignore_ascii_case(&b'e'),
        _ => false,
    };
    (1..bytes.len()).find(|at| !continues(*at)).unwrap_or(bytes.len())
}
