//! Runs the manual. A block whose fence names a file is written; a block of rules is checked and tested; each command
//! of a `console` block must succeed and print the lines shown, in order.

use crate::support::{Folder, files, project};

fn run_page(path: &std::path::Path) {
    let (folder, page) = (Folder::new(), std::fs::read_to_string(path).unwrap());
    let mut rules = String::new();
    for (fence, body) in page.split("```").skip(1).step_by(2).map(|block| block.split_once('\n').unwrap()) {
        match fence.split_once(' ') {
            Some((_, file)) => _ = folder.write(file, body),
            None if fence == "avn" => rules += body,
            None if fence == "console" => run_commands(&folder, body, path),
            None => assert!(
                ["sh", "text", "python", "rust"].contains(&fence),
                "{}: a `{fence}` block would not be run",
                path.display()
            ),
        }
    }
    if !rules.is_empty() {
        folder.write("page/rules.avn", &rules).succeed("check page/rules.avn");
        rules.contains("\ntest ").then(|| folder.succeed("test page"));
    }
    for target in page
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split([')', '#']).next())
        .filter(|target| !target.is_empty() && !target.starts_with("http"))
    {
        assert!(path.with_file_name(target).exists(), "{}: the link to {target} is broken", path.display());
    }
}

fn run_commands(folder: &Folder, block: &str, page: &std::path::Path) {
    for example in format!("\n{block}").split("\n$ avenant ").skip(1) {
        let (line, shown) = example.split_once('\n').unwrap_or((example, ""));
        let output = folder.succeed(line);
        let mut printed = output.lines().map(str::trim_end);
        for expected in shown.lines().filter(|expected| !expected.is_empty()) {
            assert!(
                printed.any(|found| found == expected),
                "{}: `avenant {line}` does not print\n{expected}\nbut\n{output}",
                page.display()
            );
        }
    }
}

#[test]
fn the_readme_is_true() {
    run_page(project("README.md").as_ref());
}

#[test]
fn the_manual_is_true() {
    std::thread::scope(|scope| {
        files("docs", "md").into_iter().for_each(|page| _ = scope.spawn(move || run_page(&page)))
    });
}
