//! Opens the page of `compare --html` in headless Chromium. Run it with `-- --ignored`.
#![cfg(unix)]

use std::os::unix::fs::MetadataExt;
use std::process::Command;

use crate::scratch::{Run, Scratch};
use chartlog::Schema;

const DRIVER: &str = include_str!("browser.js");
const HOSTILE: &str = "</script><img/src=x/onerror=console.error(1)>\"\\";
const FLAGS: &str = "--headless --disable-gpu --disable-quic --no-first-run \
    --disable-background-networking --disable-component-update --disable-sync \
    --enable-logging=stderr --dump-dom";

/// The page for every built-in schema, on sentences that all hold a hostile word.
fn page(scratch: &Scratch) -> String {
    scratch.write("g.cfg", format!("S -> W S | W\nW -> '{HOSTILE}' | 'a'"));
    scratch.write("inputs", [1, 3, 5].map(|n| format!("{}{HOSTILE}\n", "a ".repeat(n))).concat());
    let agrees =
        |name: &&str| Schema::built_in(name).is_ok_and(|it| it.uses_grammar() && !it.mends_input());
    let schemata: String =
        Schema::names().filter(agrees).map(|name| format!(" -s {name}")).collect();
    scratch.run(&format!("compare -g g.cfg inputs --html - {schemata}")).ends(0, "").out
}

/// Runs the driver on `page`, and returns all that the page wrote to the console.
fn console(scratch: &Scratch, page: &str) -> Vec<String> {
    scratch.write("driven.html", page.replace("</body>", &format!("<script>{DRIVER}</script>")));
    let file = scratch.path("driven.html");
    let is_root = file.metadata().unwrap().uid() == 0;
    let output = Command::new("chromium")
        .args(FLAGS.split_whitespace())
        .args(is_root.then_some("--no-sandbox"))
        .arg(format!("--user-data-dir={}", scratch.path("profile").display()))
        .arg(&file)
        .output();
    let run = Run::from(output.expect("`chromium` should be on the PATH")).ends(0, "");
    assert!(run.out.contains("<body data-driven"), "the driver did not start:\n{}", run.err);
    run.err.lines().filter(|line| line.contains(":CONSOLE")).map(str::to_owned).collect()
}

#[test]
#[ignore = "needs chromium"]
fn the_controls_work_without_a_console_error() {
    let scratch = Scratch::new();
    let console = console(&scratch, &page(&scratch));
    assert!(matches!(&console[..], [only] if only.contains("all controls work")), "{console:#?}");
}

#[test]
#[ignore = "needs chromium"]
fn a_broken_control_is_noticed() {
    let scratch = Scratch::new();
    let broken = page(&scratch).replace("drawProof(Infinity)", "noSuchFunction()");
    let console = console(&scratch, &broken).concat();
    assert!(console.contains("noSuchFunction") && console.contains("failed: unfold"), "{console}");
}
