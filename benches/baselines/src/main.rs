//! Three of Avenant's products written by hand. Each knows its own formulas, and hoists, rearranges and vectorises
//! them as no general engine may; none merges rows that happen to be alike.

mod basis;
mod euro;
mod input;
mod lanes;
mod savings;
mod term;

use input::Result;
use std::hint::black_box;
use std::path::Path;
use std::time::Instant;

const USAGE: &str = "usage: baselines REPEATS term FOLDER
       baselines REPEATS savings FOLDER
       baselines REPEATS euro FOLDER MORTALITY_FILE SCENARIOS YEARS [scaled_to_reserves]";

/// The figures of a model, under Avenant's names.
type Results = Vec<(&'static str, f64)>;

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [repeats, "term", folder] => report(repeats.parse()?, &term::Book::read(Path::new(folder))?, term::value),
        [repeats, "savings", folder] => {
            report(repeats.parse()?, &savings::Book::read(Path::new(folder))?, savings::value)
        }
        [repeats, "euro", folder, mortality, scenarios, years, ref rest @ ..]
            if matches!(rest, [] | ["scaled_to_reserves"]) =>
        {
            let mut book = euro::Book::read(Path::new(folder), Path::new(mortality))?;
            if !rest.is_empty() {
                book.scale_to_reserves();
            }
            let (scenarios, years) = (scenarios.parse()?, years.parse()?);
            report(repeats.parse()?, &book, |book| euro::value(book, scenarios, years))
        }
        _ => {
            eprintln!("{USAGE}");
            std::process::exit(2)
        }
    }
}

/// Prints the results as JSON, with the median time that they took.
fn report<Book>(repeats: usize, book: &Book, value: impl Fn(&Book) -> Results) -> Result<()> {
    let (mut results, mut seconds) = (Vec::new(), Vec::new());
    for _ in 0..repeats {
        let start = Instant::now();
        results = black_box(value(black_box(book)));
        seconds.push(start.elapsed().as_secs_f64());
    }
    seconds.sort_by(f64::total_cmp);
    let median = seconds.get(repeats / 2).ok_or("at least one repeat is needed")?;
    let results: Vec<String> = results.iter().map(|(name, value)| format!("\"{name}\": {value:?}")).collect();
    println!("{{\"results\": {{{}}}, \"seconds\": {median}}}", results.join(", "));
    Ok(())
}
