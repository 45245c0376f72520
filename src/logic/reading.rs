//! Makes formulas of texts and files, and tells their languages apart.

use std::path::Path;

use super::fault::{DEEPEST, Fallible, Fault};
use super::sources::{LONGEST_TEXT, Sources};
use super::syntax::{self, Language, Logic, Operator, Specification, TermId, Terms};
use super::{Formula, memory};
use crate::base::input::{Input, without_lone_returns};
use crate::base::{Context, Error, Result, on_deep_stack, output};
use crate::petri::xml;

type Parsed = (Logic, Terms, TermId, Specification);

impl Formula {
    /// Parses a formula of the mu-calculus in mCRL2's syntax, or else one of CTL or of LTL. Messages call
    /// it `name`.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        Self::parse_with(Language::Mcrl2, text, name, |it| parse_any(it.text()))
    }

    /// Parses a formula of CTL.
    pub fn parse_ctl(text: &str, name: &str) -> Result<Self> {
        Self::parse_with(Language::Mcrl2, text, name, |it| {
            parse_in(Logic::Ctl, it.text())
        })
    }

    /// Parses a formula of LTL.
    pub fn parse_ltl(text: &str, name: &str) -> Result<Self> {
        Self::parse_with(Language::Mcrl2, text, name, |it| {
            parse_in(Logic::Ltl, it.text())
        })
    }

    /// Parses a formula in CADP's language MCL. It may include the standard library, but reads no file.
    pub fn parse_mcl(text: &str, name: &str) -> Result<Self> {
        Self::parse_with(Language::Mcl, text, name, |it| parse_mcl(it, None))
    }

    /// Parses a property file of the Model Checking Contest. Each formula has its id as its name.
    pub fn parse_properties(text: &str, name: &str, context: &Context) -> Result<Vec<Self>> {
        let sources = Sources::new(text.trim_start_matches('\u{feff}'), name);
        let root = xml::parse(sources.text(), context).map_err(|error| error.in_file(name))?;
        let properties = syntax::read_properties(&root).map_err(|it| it.into_error(&sources))?;
        let formula = |it: syntax::Property| Self {
            id: Some(it.id),
            ..Self::new(
                sources.clone(),
                Language::Mcrl2,
                (it.logic, it.terms, it.root, Specification::default()),
            )
        };
        Ok(properties.into_iter().map(formula).collect())
    }

    /// Reads a file with one formula, as [`read_all`](Self::read_all) does.
    pub fn read(path: impl AsRef<Path>, context: &Context) -> Result<Self> {
        let all: Result<[Self; 1], _> = Self::read_all(&path, context)?.try_into();
        let several =
            |_| Error::input("the file has several formulas").in_file(path.as_ref().display());
        all.map(|[only]| only).map_err(several)
    }

    /// Reads a property file of the Model Checking Contest, or a file with one formula. That is in MCL,
    /// CTL or LTL if the name ends in `.mcl`, `.ctl` or `.ltl`, and else it is read as by
    /// [`parse`](Self::parse). `-` is standard input.
    pub fn read_all(path: impl AsRef<Path>, context: &Context) -> Result<Vec<Self>> {
        context.phase(memory::READING, "files");
        let (path, input) = (path.as_ref(), Input::open(path.as_ref())?);
        let (name, extension) = (input.name().to_owned(), output::format_extension(path));
        let head = String::from_utf8_lossy(input.head());
        let head = head.trim_start_matches('\u{feff}').trim_start();
        if extension.as_deref() == Some("xml")
            || ["<?xml", "<property-set"]
                .iter()
                .any(|it| head.starts_with(it))
        {
            let text = xml::read_text(input, context).map_err(|error| error.in_file(&name))?;
            return Self::parse_properties(&text, &name, context);
        }
        let text = input.into_text(LONGEST_TEXT, None, context)?;
        let formula = match extension.as_deref() {
            Some("mcl") => Self::parse_with(Language::Mcl, &text, &name, |it| {
                parse_mcl(it, Some((path, context)))
            }),
            Some("ctl") => Self::parse_ctl(&text, &name),
            Some("ltl") => Self::parse_ltl(&text, &name),
            _ => Self::parse(&text, &name),
        };
        Ok(vec![formula?])
    }

    fn parse_with(
        language: Language,
        text: &str,
        name: &str,
        parse: impl FnOnce(&mut Sources) -> Fallible<Parsed> + Send,
    ) -> Result<Self> {
        let mut sources = Sources::new(&without_lone_returns(text), name);
        // Macros and libraries can make a deep formula of a short text.
        let depth = if language == Language::Mcl {
            DEEPEST
        } else {
            text.len()
        };
        let parsed = on_deep_stack(depth, || {
            parse(&mut sources).map_err(|it| it.into_error(&sources))
        })?;
        Ok(Self::new(sources, language, parsed))
    }

    fn new(sources: Sources, language: Language, (logic, terms, root, own_data): Parsed) -> Self {
        Self {
            sources,
            language,
            logic,
            id: None,
            fairness: None,
            terms,
            root,
            own_data,
            data: None,
        }
    }
}

fn parse_mcl(sources: &mut Sources, origin: Option<(&Path, &Context)>) -> Fallible<Parsed> {
    let (terms, root) = syntax::parse_mcl(sources, origin)?;
    Ok((Logic::MuCalculus, terms, root, Specification::default()))
}

fn parse_in(logic: Logic, text: &str) -> Fallible<Parsed> {
    let (terms, root) = syntax::parse_temporal(text, logic)?;
    Ok((logic, terms, root, Specification::default()))
}

/// Tries one logic after another. If none takes the text, the fault is that of the one that got furthest.
fn parse_any(text: &str) -> Fallible<Parsed> {
    let mut fault = match syntax::parse_formula(text) {
        Ok((terms, root, data)) => {
            // Predicates alone mean the same in CTL, which decides them without exploring.
            let has_predicate = terms
                .iter()
                .any(|it| matches!(it.operator, Operator::Predicate(_)));
            let as_ctl = has_predicate
                .then(|| parse_in(Logic::Ctl, text).ok())
                .flatten();
            return Ok(as_ctl.unwrap_or((Logic::MuCalculus, terms, root, data)));
        }
        Err(fault) if fault.is_limit() => return Err(fault),
        Err(fault) => fault,
    };
    for logic in [Logic::Ctl, Logic::Ltl] {
        // A lone `X` with no operand is more likely the variable of a missing fixpoint.
        let is_variable = |end: usize| {
            text[fault.at..end].trim().len() == 1 && !text[end..].starts_with(char::is_alphabetic)
        };
        let further =
            |other: &Fault| other.at > fault.at && !is_variable(other.at) || other.is_limit();
        match parse_in(logic, text) {
            Ok(parsed) => return Ok(parsed),
            Err(other) if further(&other) => fault = other,
            Err(_) => {}
        }
    }
    Err(fault)
}
