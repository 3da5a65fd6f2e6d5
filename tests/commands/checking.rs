//! `avenant check` on a rule file that has no product beside it.

use crate::support::{Folder, project};
use rayon::prelude::*;
use std::path::PathBuf;

fn rule_files(folder: PathBuf) -> Vec<PathBuf> {
    let paths = std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let files = paths.flat_map(|path| if path.is_dir() { rule_files(path) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|extension| extension == "avn")).collect()
}

#[test]
fn no_built_in_file_shows_an_error() {
    let files = ["rules", "products"].into_iter().flat_map(|folder| rule_files(project(folder).into()));
    let files = Vec::from_iter(files);
    let checked = files.par_iter().map(|file| Folder::new().run(&format!("check \"{}\"", file.display())));
    let unsound = checked.filter(|finished| !finished.output.contains("is sound"));
    assert_eq!(unsound.map(|finished| finished.errors).collect::<String>(), "");
}

#[test]
fn a_fault_in_a_piece_of_a_rule_is_still_found() {
    let folder = Folder::new();
    let whole = "rule whole for policy {\n  param base = 1\n  use piece\n}\n";
    folder.write("own.avn", format!("{whole}rule piece for policy {{\n  twice = 2 * base\n}}"));
    folder.succeed("check own.avn");
    folder.write("own.avn", format!("{whole}rule piece for policy {{\n  twice = 2 * base + nothing\n}}"));
    let errors = folder.fail("check own.avn");
    assert!(errors.contains("`nothing` is not defined") && !errors.contains("`base` is not"), "{errors}");
}

#[test]
fn an_amendment_alone_is_checked_within_the_built_in_products() {
    let check = |body: &str| Folder::new().write("a.avn", format!("amendment a {{\n  {body}\n}}")).run("check a.avn");
    for body in ["set financial_share = 90%", "set fixed_share = 80%", "set conversion_cushion = 20%"] {
        let finished = check(body);
        assert!(finished.output.contains("is sound") && finished.errors.is_empty(), "{body}\n{}", finished.errors);
    }
    let faulty = [
        ("set finacial_share = 90%", "did you mean `financial_share`?"),
        ("set conversion_cushon = 20%", "did you mean `conversion_cushion`?"),
        ("set financial_share = 3 years", "years"),
        ("adjust financial_share = original * financal_share", "did you mean `financial_share`?"),
    ];
    for (body, cause) in faulty {
        let finished = check(body);
        assert!(finished.status == 1 && finished.errors.contains(cause), "{body}\n{}", finished.errors);
    }
    let finished = check("set loyalty_points_awarded = 1");
    assert!(finished.status == 0 && !finished.output.contains("is sound"), "{}", finished.output);
    assert!(finished.errors.contains("was not checked") && finished.errors.contains("--with a.avn"));
}
