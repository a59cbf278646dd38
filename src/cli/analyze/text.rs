//! The analyses for a person: problems first, and no list longer than a glance.

use std::io::Write;

use anstyle::Style;
use chartlog::display::{plural, printable, quoted};
use chartlog::{Analysis, Citation, Conflict, Formalism, Grammar, Nonterminal, Result};
use unicode_width::UnicodeWidthStr;

use super::findings::{Support, is_undefined, is_unused};
use crate::terminal::{BAD, DOUBTFUL, FAINT, GOOD, Outcome, STRONG};

const MOST_FINDINGS: usize = 5;
const MOST_PRODUCTIONS: usize = 4;
const MOST_ROWS: usize = 20;
const MOST_WORDS: usize = 8;
const MOST_WORDS_OF_ONE_SYMBOL: usize = 60;

pub struct Page<'a> {
    out: &'a mut dyn Write,
    shows_all: bool,
    is_shortened: bool,
}

fn word_or_end(word: Option<&str>) -> String {
    word.map_or("⊣".to_owned(), quoted)
}

impl<'a> Page<'a> {
    pub fn new(out: &'a mut dyn Write, shows_all: bool) -> Self {
        Page { out, shows_all, is_shortened: false }
    }

    pub fn grammar(
        mut self,
        grammar: &Grammar,
        analysis: &Analysis,
        support: &[Support],
    ) -> Outcome<()> {
        let symbols: Vec<Nonterminal<'_>> = analysis.nonterminals().collect();
        let sizes = [
            plural(symbols.iter().map(|it| it.productions().len()).sum::<usize>(), "production"),
            plural(symbols.len(), "nonterminal"),
            plural(analysis.words().count(), "word"),
        ];
        let (file, formalism) = (grammar.file(), grammar.formalism());
        let summary =
            format!("{}, {}, start {}", formalism.name(), sizes.join(", "), grammar.start());
        self.line(0, &format!("{file}: {summary}"))?;
        if formalism != Formalism::ContextFree {
            self.line(
                0,
                "The analyses ignore indices, so they may allow more than the grammar does.",
            )?;
        }
        let mut by_line = symbols.clone();
        by_line.sort_by_key(|it| it.line());
        self.problems(&by_line, analysis.nonterminal(grammar.start())?)?;
        self.choices(&by_line)?;
        self.sets(&by_line)?;
        self.schemata(support)?;
        self.finish("--symbol X looks at one nonterminal, and --all shows everything")
    }

    fn problems(&mut self, symbols: &[Nonterminal<'_>], start: Nonterminal<'_>) -> Outcome<()> {
        if !start.is_productive() {
            self.heading(BAD, "The language is empty: the start symbol derives no words")?;
        }
        let nothing = |_: &mut Self, _: Nonterminal<'_>| Ok(());
        let is_barren = |it: Nonterminal<'_>| it.is_defined() && !it.is_productive();
        let found = [
            self.findings(BAD, "Undefined (no productions)", symbols, is_undefined, nothing)?,
            self.findings(BAD, "Unproductive (derive no words)", symbols, is_barren, nothing)?,
            self.findings(DOUBTFUL, "Unused (in no sentence)", symbols, is_unused, nothing)?,
            self.findings(
                DOUBTFUL,
                "Cyclic (endless trees wherever they are used)",
                symbols,
                |it| it.is_cyclic(),
                |page, it| page.witness(4, it.cycle()),
            )?,
        ];
        if !found.contains(&true) {
            self.heading(GOOD, "No undefined, unproductive, unused or cyclic symbols")?;
        }
        Ok(())
    }

    fn choices(&mut self, symbols: &[Nonterminal<'_>]) -> Outcome<()> {
        let has_left_recursion = self.findings(
            STRONG,
            "Left-recursive",
            symbols,
            |it| it.is_left_recursive(),
            |page, it| page.witness(4, it.left_recursion()),
        )?;
        let has_conflicts = self.findings(
            STRONG,
            "With LL(1) conflicts",
            symbols,
            |it| it.conflict_count() > 0,
            |page, it| page.conflicts(4, it, 1),
        )?;
        match (has_left_recursion, has_conflicts) {
            (false, false) => self.heading(GOOD, "LL(1), with no left recursion"),
            (false, true) => self.heading(GOOD, "No left recursion"),
            (true, false) => self.heading(GOOD, "LL(1) in the productions that sentences use"),
            (true, true) => Ok(()),
        }
    }

    /// Lists the symbols that pass a test, each with its details. Says whether there were any.
    fn findings(
        &mut self,
        style: Style,
        title: &str,
        symbols: &[Nonterminal<'_>],
        test: impl Fn(Nonterminal<'_>) -> bool,
        details: impl Fn(&mut Self, Nonterminal<'_>) -> Outcome<()>,
    ) -> Outcome<bool> {
        let found: Vec<_> = symbols.iter().copied().filter(|&it| test(it)).collect();
        if !found.is_empty() {
            self.heading(style, &format!("{title}: {}", found.len()))?;
        }
        self.list(2, found.len(), MOST_FINDINGS, &found, |page, &symbol| {
            page.line(2, &format!("{} (line {})", symbol.name(), symbol.line()))?;
            details(page, symbol)
        })?;
        Ok(!found.is_empty())
    }

    fn sets(&mut self, symbols: &[Nonterminal<'_>]) -> Outcome<()> {
        self.heading(STRONG, "First and Follow (ε: nullable; ⊣: the end of the input)")?;
        let shown = &symbols[..self.shown(symbols.len(), MOST_ROWS)];
        let rows: Vec<[String; 3]> = shown
            .iter()
            .map(|&it| {
                [it.name().to_owned(), self.first(it, MOST_WORDS), self.follow(it, MOST_WORDS)]
            })
            .collect();
        let width = |column: usize| rows.iter().map(|row| row[column].width()).max().unwrap_or(0);
        let widths = [width(0), width(1)];
        let fits_a_line = widths[0] + widths[1] + width(2) <= 100;
        self.list(2, symbols.len(), MOST_ROWS, &rows, |page, [name, first, follow]| {
            if fits_a_line {
                let gap = |text: &str, column: usize| " ".repeat(widths[column] - text.width() + 3);
                return page
                    .line(2, &format!("{name}{}{first}{}{follow}", gap(name, 0), gap(first, 1)));
            }
            page.line(2, name)?;
            page.line(4, &format!("first   {first}"))?;
            page.line(4, &format!("follow  {follow}"))
        })
    }

    fn schemata(&mut self, support: &[Support]) -> Outcome<()> {
        self.heading(STRONG, "Schemata")?;
        let able: Vec<_> = support.iter().filter(|it| it.1.is_none()).map(|it| it.0).collect();
        self.line(2, &format!("supported: {}", able.join(", ")))?;
        for (name, reason) in support {
            if let Some(reason) = reason {
                self.line(2, &format!("not {name}: {reason}"))?;
            }
        }
        Ok(())
    }

    pub fn symbol(mut self, symbol: Nonterminal<'_>) -> Outcome<()> {
        let either = |holds: bool, yes: &'static str, no| if holds { yes } else { no };
        let properties = [
            either(symbol.is_productive(), "productive", "unproductive"),
            either(symbol.is_nullable(), "nullable", "not nullable"),
            either(symbol.is_accessible(), "accessible", "inaccessible"),
            either(symbol.is_useful(), "used in sentences", "in no sentence"),
        ];
        self.line(
            0,
            &format!("{} (line {}): {}", symbol.name(), symbol.line(), properties.join(", ")),
        )?;
        if symbol.is_cyclic() {
            self.heading(DOUBTFUL, "Cyclic")?;
            self.witness(2, symbol.cycle())?;
        }
        if symbol.is_left_recursive() {
            self.heading(STRONG, "Left-recursive")?;
            self.witness(2, symbol.left_recursion())?;
        }
        if symbol.conflict_count() > 0 {
            self.heading(STRONG, &format!("LL(1) conflicts: {}", symbol.conflict_count()))?;
            self.conflicts(2, symbol, MOST_FINDINGS)?;
        }
        let productions: Vec<_> = symbol.productions().collect();
        self.heading(STRONG, &format!("Productions: {}", productions.len()))?;
        self.citations(2, &productions, MOST_ROWS)?;
        let first = self.first(symbol, MOST_WORDS_OF_ONE_SYMBOL);
        let follow = self.follow(symbol, MOST_WORDS_OF_ONE_SYMBOL);
        for (title, words) in [("First", first), ("Follow", follow)] {
            self.heading(STRONG, title)?;
            self.line(2, &words)?;
        }
        self.finish("--all shows everything")
    }

    fn conflicts(&mut self, indent: usize, symbol: Nonterminal<'_>, most: usize) -> Outcome<()> {
        let show = |page: &mut Self, conflict: Conflict| {
            page.line(indent, &format!("before {}", word_or_end(conflict.word.as_deref())))?;
            page.citations(indent + 2, &conflict.productions, MOST_PRODUCTIONS)
        };
        self.list(indent, symbol.conflict_count(), most, symbol.conflicts(), show)
    }

    fn witness(&mut self, indent: usize, productions: Result<Vec<Citation>>) -> Outcome<()> {
        self.citations(indent, &productions?, MOST_ROWS)
    }

    fn citations(&mut self, indent: usize, productions: &[Citation], most: usize) -> Outcome<()> {
        self.list(indent, productions.len(), most, productions, |page, it| {
            page.line(indent, &format!("line {}: {}", it.line, it.production))
        })
    }

    fn first(&mut self, symbol: Nonterminal<'_>, most: usize) -> String {
        self.words(&symbol.first(), most, symbol.is_nullable().then_some("ε"))
    }

    fn follow(&mut self, symbol: Nonterminal<'_>, most: usize) -> String {
        let follow = symbol.follow();
        let words: Vec<&str> = follow.iter().copied().flatten().collect();
        self.words(&words, most, follow.contains(&None).then_some("⊣"))
    }

    fn words(&mut self, words: &[&str], most: usize, sign: Option<&str>) -> String {
        let shown = self.shown(words.len(), most);
        let mut parts: Vec<String> = words[..shown].iter().map(|word| quoted(word)).collect();
        parts.extend(sign.map(str::to_owned));
        parts.extend((shown < words.len()).then(|| format!("and {} more", words.len() - shown)));
        if parts.is_empty() { "none".to_owned() } else { parts.join(" ") }
    }

    /// How many of `count` things to show.
    fn shown(&mut self, count: usize, most: usize) -> usize {
        let shown = if self.shows_all { count } else { count.min(most) };
        self.is_shortened |= shown < count;
        shown
    }

    fn list<T>(
        &mut self,
        indent: usize,
        count: usize,
        most: usize,
        things: impl IntoIterator<Item = T>,
        mut show: impl FnMut(&mut Self, T) -> Outcome<()>,
    ) -> Outcome<()> {
        let shown = self.shown(count, most);
        things.into_iter().take(shown).try_for_each(|thing| show(self, thing))?;
        if shown < count {
            writeln!(self.out, "{:indent$}{FAINT}and {} more{FAINT:#}", "", count - shown)?;
        }
        Ok(())
    }

    fn heading(&mut self, style: Style, title: &str) -> Outcome<()> {
        Ok(writeln!(self.out, "\n{style}{title}{style:#}")?)
    }

    fn line(&mut self, indent: usize, text: &str) -> Outcome<()> {
        Ok(writeln!(self.out, "{:indent$}{}", "", printable(text))?)
    }

    fn finish(mut self, advice: &str) -> Outcome<()> {
        if self.is_shortened {
            self.heading(FAINT, &format!("Lists were shortened: {advice}."))?;
        }
        Ok(())
    }
}
