//! `chartlog parse`: one sentence, for a person.

use std::io::Write;

use chartlog::display;
use chartlog::{Count, Parse, Request, Tree, Verdict};
use clap::ValueEnum;

use crate::sentence::Sentence;
use crate::show::report;
use crate::terminal::{self, Exit, FAINT, Outcome};

const EXAMPLE: &str = "\
Example:
  chartlog parse -g examples/english.pcfg --trees 2 \"she saw the man with a telescope\"";

/// Parse one sentence: draw its tree, or show where it fails
#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Args {
    /// How trees are written
    #[arg(long, default_value = "tree")]
    format: Format,
    /// Print the result record, with the count and the first tree
    #[arg(long, conflicts_with = "format")]
    json: bool,
    #[command(flatten)]
    sentence: Sentence,
    #[command(flatten)]
    request: Request,
}

#[derive(Clone, Copy, ValueEnum)]
enum Format {
    /// Drawn for the terminal
    Tree,
    /// Penn Treebank brackets, one tree a line
    Penn,
    /// A Graphviz graph
    Dot,
    /// An image
    Svg,
}

pub fn run(args: &Args) -> Outcome {
    let mut request = args.request.clone();
    (request.count, request.expected) = (true, true);
    request.trees = request.trees.or(Some(1));
    let parse = args.sentence.parse(&request.query)?;
    match args.format {
        _ if args.json => terminal::print_json(&report::record(&parse, &request))?,
        Format::Tree => terminal::print_styled(|out| describe(out, &parse, &request))?,
        Format::Penn => return export_trees(&parse, &request, display::trees_as_penn),
        Format::Dot => return export_trees(&parse, &request, display::trees_as_dot),
        Format::Svg => return export_trees(&parse, &request, display::trees_as_svg),
    }
    Ok(parse.verdict().into())
}

fn describe(out: &mut dyn Write, parse: &Parse, request: &Request) -> Outcome<()> {
    if parse.verdict() == Verdict::Accept {
        describe_trees(out, parse, request.trees.unwrap_or(1))?;
    } else {
        report::verdict(out, parse, "")?;
    }
    Ok(report::extras(out, parse, request)?)
}

fn describe_trees(out: &mut dyn Write, parse: &Parse, wanted: usize) -> Outcome<()> {
    // Trees come first, so that a count that runs out of time does not cost them.
    let (trees, count) = (parse.trees(wanted), parse.count());
    let shown = trees.as_deref().unwrap_or_default();
    let is_weighted = parse.parser().grammar().is_weighted();
    let tally = count.as_ref().map(|count| tally(count, shown.len(), parse)).unwrap_or_default();
    report::verdict(out, parse, &tally)?;
    match (&trees, &count) {
        (Err(error), _) => terminal::remark(out, "no tree", &error.to_string())?,
        (_, Err(error)) => terminal::remark(out, "no count", &error.to_string())?,
        _ => {}
    }
    for (tree, rank) in shown.iter().zip(1..) {
        writeln!(out)?;
        let rank = (shown.len() > 1).then(|| format!("tree {rank}"));
        let weight = is_weighted.then(|| format!("weight {}", display::weight(tree.log_weight())));
        let heading: Vec<String> = rank.into_iter().chain(weight).collect();
        if !heading.is_empty() {
            writeln!(out, "{FAINT}{}{FAINT:#}", heading.join(", "))?;
        }
        display::draw_tree(out, tree, terminal::width())?;
    }
    Ok(())
}

/// For example `5 trees, showing the best 2`.
fn tally(count: &Count, shown: usize, parse: &Parse) -> String {
    let total = match count {
        _ if *count == Count::INFINITE => "infinitely many trees".to_owned(),
        _ if parse.is_partial() => format!("at least {}", display::plural(count, "tree")),
        _ => display::plural(count, "tree"),
    };
    let order = if parse.parser().grammar().is_weighted() { "best" } else { "first" };
    match shown {
        _ if shown == 0 || *count == shown as u64 => total,
        1 => format!("{total}, showing the {order} (--trees K shows more)"),
        _ => format!("{total}, showing the {order} {shown}"),
    }
}

fn export_trees(parse: &Parse, request: &Request, write: fn(&[Tree]) -> String) -> Outcome {
    let trees = parse.trees(request.trees.unwrap_or(1));
    report::aside(parse, request)?;
    match trees {
        Ok(trees) if trees.is_empty() => {}
        Ok(trees) => terminal::print(|out| Ok(out.write_all(write(&trees).as_bytes())?))?,
        Err(error) => {
            terminal::report(&error);
            return Ok(Exit::Uncertain);
        }
    }
    Ok(parse.verdict().into())
}
