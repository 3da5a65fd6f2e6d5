//! `avenant list` and `avenant show`.

use super::console;
use crate::data::{Location, built_in_files};
use crate::model::BUILT_IN_FUNCTIONS;
use crate::product::{PRODUCT_FILE, Product, built_in_library, built_in_products};
use crate::report::terminal::table;
use crate::study::summary::first_sentence;
use crate::syntax::ast::Block;
use crate::syntax::diagnostic::{Outcome, error};
use crate::syntax::source::Span;
use clap::ValueEnum;
use std::sync::Arc;

#[derive(clap::Args)]
pub struct List {
    /// One kind only
    kind: Option<Kind>,
}

#[derive(clap::Args)]
pub struct Show {
    /// A name from `avenant list`
    name: String,
}

#[derive(Clone, Copy, Debug, PartialEq, ValueEnum)]
enum Kind {
    Products,
    Rules,
    Amendments,
    Functions,
    Tables,
    /// The rules and amendments with which the built-in tests set up their cases
    Fixtures,
}

impl List {
    pub fn execute(self) -> Outcome<()> {
        let library = built_in_library()?;
        let mut sections = vec![];
        let block = |block: &Arc<Block>| {
            let summary =
                Some(first_sentence(&block.span.description()).to_owned()).filter(|summary| !summary.is_empty());
            vec![block.name.text.clone(), summary.or(block.citation.clone()).unwrap_or_default()]
        };
        let is_fixture = |block: &&Arc<Block>| block.span.source.holds_fixtures();
        for kind in Kind::value_variants().iter().filter(|kind| self.kind.is_none_or(|only| only == **kind)) {
            let rows: Vec<Vec<String>> = match kind {
                Kind::Products => {
                    let row = |name: String| {
                        Ok(vec![
                            name.clone(),
                            first_sentence(
                                Product::load(&format!("builtin:products/{name}"), Arc::default())?.description(),
                            )
                            .into(),
                        ])
                    };
                    built_in_products().into_iter().map(row).collect::<Outcome<_>>()?
                }
                Kind::Rules => library.rules.all().filter(|rule| !is_fixture(rule)).map(block).collect(),
                Kind::Amendments => {
                    library.amendments.all().filter(|amendment| !is_fixture(amendment)).map(block).collect()
                }
                Kind::Fixtures => {
                    library.rules.all().chain(library.amendments.all()).filter(is_fixture).map(block).collect()
                }
                Kind::Functions => {
                    let written =
                        library.functions.all().filter(|function| !function.span.source.holds_fixtures()).map(
                            |function| {
                                let parameters: Vec<&str> =
                                    function.parameters.iter().map(|(name, _)| name.text.as_str()).collect();
                                vec![
                                    format!("{}({})", function.name.text, parameters.join(", ")),
                                    first_sentence(&function.span.description()).into(),
                                ]
                            },
                        );
                    BUILT_IN_FUNCTIONS
                        .iter()
                        .map(|(usage, meaning)| vec![(*usage).into(), (*meaning).into()])
                        .chain(written)
                        .collect()
                }
                Kind::Tables => built_in_files()
                    .iter()
                    .filter(|(path, _)| path.starts_with("tables/"))
                    .map(|(path, _)| vec![format!("builtin:{path}")])
                    .collect(),
            };
            sections.push(format!("{kind:?}\n{}", table(&rows, "l")));
        }
        console::print(&sections.join("\n"))
    }
}

impl Show {
    pub fn execute(self) -> Outcome<()> {
        let library = built_in_library()?;
        let name = self.name.as_str();
        let files = [
            Location::BuiltIn(format!("products/{name}/{PRODUCT_FILE}")),
            Location::BuiltIn(name.trim_start_matches("builtin:").into()),
        ];
        if let Some(file) = files.iter().find(|file| file.is_file()) {
            let others =
                file.folder().files().into_iter().filter(|other| file.file_name() == PRODUCT_FILE && other != file);
            let others: String = others.map(|other| format!("# {other}\n")).collect();
            let others = if others.is_empty() {
                others
            } else {
                format!("\n# `avenant show` also prints the files beside it:\n{others}")
            };
            return console::print(&format!("{}{others}", file.read()?.source()?.text));
        }
        let blocks = [
            library.rules.named(name),
            library.amendments.named(name),
            library.entities.named(name).map(|entity| &entity.block),
        ];
        let others = [
            library.functions.named(name).map(|function| &function.span),
            library.tables.named(name).map(|table| &table.span),
            library.enumerations.named(name).map(|enumeration| &enumeration.span),
        ];
        let texts: Vec<String> = blocks
            .into_iter()
            .map(|block| block.map(|block| &block.span))
            .chain(others)
            .flatten()
            .map(with_description)
            .collect();
        if texts.is_empty() {
            let known = library
                .rules
                .names()
                .chain(library.amendments.names())
                .chain(library.functions.names())
                .cloned()
                .chain(built_in_products());
            return Err(error(format!("nothing built in is named `{name}`"))
                .suggest(name, known)
                .or_hint("`avenant list` shows the names")
                .into());
        }
        console::print(&texts.join("\n"))
    }
}

fn with_description(span: &Span) -> String {
    let mut above: Vec<&str> =
        span.source.text[..span.start].lines().rev().take_while(|line| line.starts_with("///")).collect();
    above.reverse();
    format!("// {}\n{}\n", span.place(), [above, vec![span.text()]].concat().join("\n"))
}
