//! Files of inputs and test suites: encodings, line ends, pipes and faulty lines.

use std::collections::VecDeque;
use std::io::{self, Cursor, Read};

use chartlog::{
    ErrorKind, Expectation, Grammar, Input, InputFile, InputFormat, ReadOptions, Suite,
};

fn open(bytes: impl Into<Vec<u8>>) -> chartlog::Result<InputFile> {
    InputFile::from_reader("in", Cursor::new(bytes.into()), &ReadOptions::default())
}

/// Each entry as its id and then its words or its error.
fn show(entries: impl Iterator<Item = chartlog::Entry>) -> Vec<String> {
    entries
        .map(|entry| match entry.input() {
            Ok(input) => format!("{} {input}", entry.id()),
            Err(error) => format!("{} {error}", entry.id()),
        })
        .collect()
}

fn saved_forms(text: &str) -> [Vec<u8>; 7] {
    let marked = format!("\u{feff}{text}");
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    [
        text.into(),
        marked.clone().into(),
        wide(text, u16::to_le_bytes),
        wide(text, u16::to_be_bytes),
        wide(&marked, u16::to_le_bytes),
        wide(&marked, u16::to_be_bytes),
        encoding_rs::WINDOWS_1252.encode(text).0.into(),
    ]
}

/// Gives one chunk a read, and fails where a real pipe would wait for more.
struct Pipe(VecDeque<Vec<u8>>);

impl Read for Pipe {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.0.pop_front().expect("read beyond the line").as_slice().read(buffer)
    }
}

#[test]
fn every_saved_form_reads_the_same() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    for end in ["\n", "\r\n", "\r"] {
        for bytes in saved_forms(&"\ncafé\u{a0}œuf \t niño\n \nüber".replace('\n', end)) {
            assert_eq!(show(open(bytes).unwrap()), ["2 café œuf niño", "4 über"]);
        }
        let text = "S -> A\nA -> 'café'\n";
        let json = r#"{"grammar": {"productions": [{"lhs": "S", "rhs": ["A"]},
                      {"lhs": "A", "rhs": [{"terminal": "café"}]}]}}"#;
        for bytes in [text, json].iter().flat_map(|form| saved_forms(&form.replace('\n', end))) {
            std::fs::write(&path, bytes).unwrap();
            assert_eq!(Grammar::load(&path), text.parse());
        }
    }
}

#[test]
fn a_guess_is_a_warning_only_if_it_touches_a_word() {
    let file = tempfile::NamedTempFile::new().unwrap();
    let warnings = |bytes: &[u8], encoding: Option<&str>| {
        std::fs::write(&file, bytes).unwrap();
        let mut options = ReadOptions::default();
        options.encoding = encoding.map(|name| name.parse().unwrap());
        let grammar = Grammar::load_with(&file, &options).unwrap();
        let places = grammar.warnings().iter().filter_map(|warning| warning.place());
        places.map(|place| (place.line, place.column)).collect::<Vec<_>>()
    };
    assert_eq!(warnings(b"# Bj\xf6rn\nS -> 'a' # \xe9\nS -> '\xc3\xa9'", None), []);
    assert_eq!(warnings(b"# Bj\xf6rn\nS -> 'caf\xe9'\nS -> '\xe9'", None), [(2, 10)]);
    assert_eq!(warnings(b"S -> 'caf\xe9'", Some("Latin-1")), []);

    let mut sentences = open(*b"\xc3\xa9\n\xe9\n\xe8\n").unwrap();
    assert_eq!(show(&mut sentences), ["1 é", "2 é", "3 è"]);
    assert_eq!(sentences.take_warnings().len(), 1);
}

#[test]
fn encodings_go_by_the_names_that_people_type() {
    for (names, canonical) in [
        ("latin-1 latin1 latin_1 ISO-8859-1 cp1252 Windows-1252", "windows-1252"),
        ("utf-8 UTF8 utf_8_sig", "UTF-8"),
        ("utf-16 utf16", "UTF-16"),
        ("utf-16-be", "UTF-16BE"),
    ] {
        for name in names.split(' ') {
            assert_eq!(name.parse::<chartlog::Encoding>().unwrap().to_string(), canonical);
        }
    }
    assert_eq!("morse".parse::<chartlog::Encoding>().unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn binary_files_are_refused() {
    let files: [&[u8]; 4] =
        [b"\x1f\x8b\x08", b"\x7fELF\x02\x01\x01\0\0\0\0\0", &[0; 99], b"\xff\xfe\0\0a\0\0\0"];
    for bytes in files {
        assert_eq!(open(bytes).unwrap_err().kind(), ErrorKind::Encoding);
    }
}

#[test]
fn the_rarer_line_ends_end_sentences_but_not_json() {
    assert_eq!(show(open("a\u{85}b\u{2028}\u{2029}c\nd").unwrap()), ["1 a", "2 b", "4 c", "5 d"]);
    assert_eq!(show(open("{\"text\": \"a\u{2028}b\"}").unwrap()), ["1 a b"]);
}

#[test]
fn a_line_of_a_pipe_is_answered_without_the_next() {
    for line in ["a\n", "a\r", "\n\r\na\r", "{\"text\": \"a\"}\n"] {
        for bytes in saved_forms(line) {
            let pipe = Pipe([bytes.clone()].into());
            let mut file = InputFile::from_reader("in", pipe, &ReadOptions::default()).unwrap();
            assert_eq!(file.next().unwrap().into_input(), Ok("a".into()), "{bytes:?}");
        }
    }
}

#[test]
fn a_pipe_may_break_anywhere() {
    let [_, marked, _, _, little, big, _] = saved_forms("上 é\r\n\u{a0d}\r\n");
    for bytes in [marked, little, big] {
        let pipe = Pipe(bytes.into_iter().map(|byte| vec![byte]).collect());
        let file = InputFile::from_reader("in", pipe, &ReadOptions::default()).unwrap();
        assert_eq!(show(file.take(2)), ["1 上 é", "2 \u{a0d}"]);
    }
}

#[test]
fn a_pipe_is_recognised_by_its_content() {
    for (content, expected) in [
        ("", ""),
        ("{ a }\nb", "1 { a }; 2 b"),
        ("{\n}", "1 {; 2 }"),
        ("{}", "1 {}"),
        ("{ \"a\" : 1 }", "1 { \"a\" : 1 }"),
        ("\n{ \"text\": \"a\" }\n{\"id\": \"x\", \"tokens\": [\"b\"]}", "2 a; \"x\" b"),
        ("{\"text\n{\"text\": \"b\"}", "1 in:1:6: the JSON breaks off here; 2 b"),
        ("{\"inputs\": [{\"text\": \"a\"}]}", "1 a"),
        ("{\"facts\": {},\n\"inputs\": [{\"text\": \"a\"}]}", "1 a"),
        (
            "\n{\n\n \"inputs\": [\n7]}",
            "1 in:5:1: expected an input such as {\"text\": \"a b\"}, found `7`",
        ),
    ] {
        assert_eq!(show(open(content).unwrap()).join("; "), expected);
    }
}

#[test]
fn a_file_is_recognised_by_its_name_unless_a_format_is_given() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("in.txt");
    std::fs::write(&path, "{\"text\": \"a\"}\n").unwrap();
    let mut options = ReadOptions::default();
    let mut file = InputFile::open(&path, &options).unwrap();
    assert_eq!(show(&mut file), ["1 {\"text\": \"a\"}"]);
    assert!(file.take_warnings()[0].to_string().contains("looks like JSON"));
    assert_eq!(file.bytes_read(), 14);

    options.format = Some(InputFormat::JsonLines);
    assert_eq!(show(InputFile::open(&path, &options).unwrap()), ["1 a"]);
}

#[test]
fn a_faulty_line_costs_only_its_own_entry() {
    let deep = format!(r#"{{"text": "", "meta": {}{}}}"#, "[".repeat(50_000), "]".repeat(50_000));
    for (line, expected) in [
        (r#"{"id": "x", "tokens": ["#, "\"x\" in:2:23: the JSON breaks off here"),
        (r#"{"txet": "a", "id": 1.50}"#, "1.50 in:2:2: unknown key `txet`; did you mean `text`?"),
        (r#"{"text": "a", "text": "b"}"#, "2 in:2:15: the key `text` is given twice"),
        (r#"{"text": "a", "tokens": []}"#, "2 in:2:1: an input needs exactly one of"),
        (r#"{"id": [], "text": "a"}"#, "2 in:2:8: expected a string or a number as the id"),
        (r#"{"tokens": "a"}"#, "2 in:2:12: expected an array of tokens, found `\"a\"`"),
        (r#"{"text": "\ud800"}"#, "2 in:2:17: invalid JSON"),
        ("{'text': 'a'}", "2 in:2:2: invalid JSON: key must be a string; JSON strings need"),
        (r#"{"edges": [[1, 1, "a"]]}"#, "2 in:2:12: the edge from 1 to 1 closes a cycle: 1 → 1"),
        (r#"{"edges": [[-1, 1, "a"]]}"#, "2 in:2:13: expected a position from 0 to 2147483647"),
        (r#"{"text": "", "facts": {"r": [[0.5]]}}"#, "2 in:2:31: expected a whole number"),
        (&deep, "2 in:2:22: this value is nested deeper than the limit of 64"),
        ("a\0", "2 in:2:1: the line has a zero byte"),
    ] {
        let shown =
            show(open(format!("{{\"text\": \"a\"}}\n{line}\n{{\"text\": \"b\"}}")).unwrap());
        assert!(shown[1].starts_with(expected), "{}", shown[1]);
        assert_eq!([&shown[0], &shown[2]], ["1 a", "3 b"]);
    }
    let shown = show(open(*b"\xef\xbb\xbf\xe9\nb").unwrap());
    assert!(shown[0].starts_with("1 in:1:1: the line is not UTF-8"), "{}", shown[0]);
    assert_eq!(shown[1], "2 b");
}

#[test]
fn a_long_line_is_read_and_an_endless_one_is_refused() {
    let long = Cursor::new("word ".repeat(1_200_000) + "\n");
    let stream = long.chain(io::repeat(b'a').take(65 << 20)).chain(&b"\r\nb"[..]);
    let mut file = InputFile::from_reader("in", stream, &ReadOptions::default()).unwrap();
    assert_eq!(file.next().unwrap().input().unwrap().length(), 1_200_000);
    assert_eq!(show(file), ["2 in:2:1: the line is longer than the limit of 64 MiB", "3 b"]);
}

#[test]
fn a_huge_file_is_refused_unread() {
    let file = tempfile::NamedTempFile::new().unwrap();
    file.as_file().set_len((1 << 30) + 1).unwrap();
    assert_eq!(Grammar::load(&file).unwrap_err().kind(), ErrorKind::Limit);
}

#[test]
fn a_lattice_merges_repeated_edges_and_may_skip_positions() {
    let lattice = Input::from_edges([(0, 5, "é"), (5, 9, "b"), (0, 5, "e\u{301}")]).unwrap();
    assert_eq!((lattice.to_string().as_str(), lattice.length()), ("0-5:é 5-9:b", 9));
    assert!(Input::from_edges([(0, 1 << 31, "a")]).is_err());
}

#[test]
fn a_suite_has_counts_verdicts_and_bare_sentences() {
    let text = "# a\n% b\n; c\n\n007 : a : b\n99999999999999999999999:a\ninfinite : a\n\
                True: a\nfalse : a\n0 :\nat 5:30";
    let suite = Suite::from_text(text).unwrap();
    let shown = suite.cases().iter().map(|case| {
        let expectation = case.expectation.as_ref().map(Expectation::to_string);
        format!("{}|{}|{}", case.line, expectation.unwrap_or_default(), case.sentence)
    });
    assert_eq!(
        shown.collect::<Vec<_>>().join(" "),
        "5|7|a : b 6|99999999999999999999999|a 7|infinite|a 8|True|a 9|False|a 10|0| 11||at 5:30"
    );
}

#[test]
fn a_mistyped_count_is_not_taken_for_a_word() {
    for count in ["1O", "-1", "1 000", "2.0", "Treu"] {
        let error = Suite::from_text(&format!("1 : a\n{count} : a")).unwrap_err().to_string();
        assert!(error.starts_with(&format!("<suite>:2:1: `{count}` is not a count")), "{error}");
    }
    assert_eq!(Suite::from_text("# only this").unwrap_err().kind(), ErrorKind::Input);
}
