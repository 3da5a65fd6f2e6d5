//! Values a savings fund on lapse rates of our own, then measures a change of its assets.
//!
//! `cargo run --example impact`

use avenant::{Changes, Control, Error, Product, Progress, Table};

fn main() -> Result<(), Error> {
    let lapses = Table::new().with("seniority", vec![0, 8]).with("rate", vec![0.03, 0.07]);
    let control = Control::new().on_progress(|progress| {
        if let Progress::Runs { done: done @ 1.. } = progress {
            eprintln!("run {done} is finished");
        }
    });
    let fund = Product::load("euro-savings")?.with("partial_guarantee").table("lapses", lapses);
    let fund = fund.scenarios(32).control(control);

    let run = fund.run()?;
    for warning in run.warnings() {
        eprintln!("{warning}");
    }
    println!("PVFP: {:.0} ± {:.0}", run["pvfp"].value, run["pvfp"].standard_error.unwrap_or(0.0));

    for impact in fund.compare(&Changes::new(["equity_weight=12%"]))?.impacts() {
        println!("{}: {:+.0}", impact.name, impact.differences["pvfp"].value);
    }
    Ok(())
}
