//! One faulty file for each message. A first line `//$ ...` or `#$ ...` gives the command, if it is not `check`;
//! a line `#--- NAME` starts another file.

use crate::support::Folder;

#[test]
fn each_fault_has_its_message() {
    insta::glob!("..", "errors/*.{avn,yaml,rhai}", |path| {
        let (folder, text) = (Folder::new(), std::fs::read_to_string(path).unwrap());
        let (name, mut parts) = (format!("faulty.{}", path.extension().unwrap().display()), text.split("#--- "));
        folder.write(&name, parts.next().unwrap());
        parts.map(|part| part.split_once('\n').unwrap()).for_each(|(name, content)| _ = folder.write(name, content));
        let stated = text.lines().next().and_then(|line| line.strip_prefix("//$ ").or(line.strip_prefix("#$ ")));
        let line = stated.map_or_else(|| format!("check {name}"), str::to_owned);
        let finished = folder.run(&line);
        let is_warning = path.file_stem().unwrap().to_str().unwrap().starts_with("warning_");
        assert_eq!(
            finished.status,
            i32::from(!is_warning),
            "{}\n{}{}",
            path.display(),
            finished.output,
            finished.errors
        );
        let printed = if finished.errors.is_empty() { finished.output } else { finished.errors };
        insta::with_settings!({snapshot_path => "../errors/snapshots", prepend_module_to_snapshot => false, omit_expression => true}, {
            insta::assert_snapshot!("message", format!("{text}\n$ avenant {line}\n{printed}"));
        });
    });
}
