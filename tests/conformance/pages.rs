//! The reports, laid out by a real browser.

use crate::support::Folder;
use std::process::Command;

/// Counts the charts, and the labels that stick out of theirs; and says whether the page scrolls sideways.
const PROBE: &str = r#"<script>
  const charts = [...document.querySelectorAll("svg")];
  const strays = charts.flatMap(chart => [...chart.querySelectorAll("text")].filter(label => {
    const [own, frame] = [label.getBoundingClientRect(), chart.getBoundingClientRect()];
    return own.width > 0 && (own.left < frame.left - 1 || own.right > frame.right + 1 || own.bottom > frame.bottom + 1);
  })).map(label => label.textContent);
  const scrolls = document.documentElement.scrollWidth > window.innerWidth;
  document.title = `charts=${charts.length > 0} strays=[${strays}] scrolls=${scrolls}`;
</script>"#;

#[test]
fn every_kind_of_report_is_laid_out_whole() {
    let commands = [
        "run euro-savings --scenarios 100",
        "compare euro-savings --scenarios 100 --with partial_guarantee --change a132_11_amended --change equity_fall --by channel",
        "sweep one-year --vary financial_yield=-2%..2% --vary guarantee=net,gross",
        "study euro-savings/guarantees.rhai --scenarios 20",
        "scenarios test euro-savings",
    ];
    for command in commands {
        let folder = Folder::new();
        folder.succeed(&format!("{command} --report page.html"));
        folder.write("page.html", folder.read("page.html").replace("</body>", &format!("{PROBE}</body>")));
        let mut browser = Command::new("chromium");
        browser.args([
            "--headless",
            "--disable-gpu",
            "--disable-quic",
            "--no-first-run",
            "--disable-background-networking",
        ]);
        browser.args(["--disable-component-update", "--disable-sync", "--window-size=1000,800", "--dump-dom"]);
        // Chromium does not start as root with its sandbox on.
        browser
            .args(Command::new("id").arg("-u").output().is_ok_and(|id| id.stdout == b"0\n").then_some("--no-sandbox"));
        browser
            .arg(format!("--user-data-dir={}", folder.path("profile").display()))
            .arg(format!("file://{}", folder.path("page.html").display()));
        let page = String::from_utf8(browser.output().unwrap().stdout).unwrap();
        let title = page.split("<title>").nth(1).and_then(|rest| rest.split('<').next());
        assert_eq!(title, Some("charts=true strays=[] scrolls=false"), "{command}");
    }
}
