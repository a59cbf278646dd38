//! The `enum` types of a program, whose values are terms.
//!
//! A term is stored as the list of its variant's number and its fields, so `Fwd(x, y)` is
//! `[1, x, y]`. One interner thus serves terms and lists, and equal terms are one number.

use super::attributes::notation;
use super::program::{MOST_COLUMNS, Program, Variant};
use super::syntax::{Enum, Name, Type};
use super::template::{self, Piece};
use crate::error::{Result, suggest};

pub fn declare(program: &mut Program, Enum { name, variants }: Enum) -> Result<()> {
    if type_names(program).contains(&name.text) || name.text == "List" {
        return Err(program.error(name.span, format!("there already is a type `{}`", name.text)));
    }
    if variants.is_empty() {
        return Err(program.error(name.span, "an enum needs at least one variant"));
    }
    for declared in variants {
        let (own, fields) = (declared.name, declared.columns);
        if program.variants.iter().any(|it| it.of_enum == name.text && it.name == own.text) {
            return Err(program.error(own.span, format!("`{}` is declared twice", own.text)));
        }
        if fields.len() > MOST_COLUMNS {
            return Err(
                program.error(own.span, format!("a term has at most {MOST_COLUMNS} fields"))
            );
        }
        let notation = match &declared.attributes[..] {
            [] if fields.is_empty() => vec![Piece::Text(own.text.clone())],
            [] => template::plain(&own.text, fields.len()),
            [show] if show.name.text == "show" => notation(program, fields.len(), show)?,
            [.., other] => {
                return Err(
                    program.error(other.name.span, "a variant takes only one #[show(\"…\")]")
                );
            }
        };
        program.variants.push(Variant {
            name: own.text,
            of_enum: name.text.clone(),
            fields,
            notation,
        });
    }
    Ok(())
}

fn type_names(program: &Program) -> Vec<String> {
    let mut names: Vec<String> = Type::SIMPLE.iter().map(Type::to_string).collect();
    names.extend(program.variants.iter().map(|variant| variant.of_enum.clone()));
    names.dedup();
    names
}

/// Fails unless some `enum` has this name.
pub fn check_type(program: &Program, name: &Name) -> Result<()> {
    if program.variants.iter().any(|variant| variant.of_enum == name.text) {
        return Ok(());
    }
    let names = type_names(program);
    let error = program
        .error(name.span, format!("unknown type `{}`", name.text))
        .with_help(format!("the types are {}, List<T> and any `enum`", names.join(", ")));
    Err(suggest(error, &name.text, names.iter().map(String::as_str)))
}

/// The number of the variant that is written `Fwd` or `Cat::Fwd`, and given this many fields.
pub fn variant(program: &Program, name: &Name, fields: usize) -> Result<usize> {
    let (of_enum, own) = name.text.split_once("::").unwrap_or(("", &name.text));
    let variants = program.variants.iter().enumerate();
    let mut matches =
        variants.filter(|(_, it)| it.name == own && ["", &it.of_enum].contains(&of_enum));
    let refuse = |message: String, help: String| program.error(name.span, message).with_help(help);
    match (matches.next(), matches.next()) {
        (Some((number, variant)), None) if variant.fields.len() == fields => Ok(number),
        (Some((_, variant)), None) => Err(refuse(
            format!("wrong number of fields: `{own}` takes {}, not {fields}", variant.fields.len()),
            format!("it is declared as `{}`", variant.declaration()),
        )),
        (Some((_, first)), Some(_)) => Err(refuse(
            format!("more than one enum has a variant `{own}`"),
            format!("write `{}::{own}`", first.of_enum),
        )),
        (None, _) => {
            let error = refuse(
                format!(
                    "there is no function `{}` with these arguments, and no such variant",
                    name.text
                ),
                "the functions are `len`, `min`, `max`, `unify`, `consume`, `needed`, `restrict`, \
                 `force` and `clashes`; an `enum` declares terms"
                    .into(),
            );
            Err(suggest(error, own, program.variants.iter().map(|it| it.name.as_str())))
        }
    }
}
