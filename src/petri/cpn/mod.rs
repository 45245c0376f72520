//! Nets of CPN Tools.
//!
//! Their colour sets are often infinite, so they cannot be expanded into place/transition nets.
//! Instead each transition finds its bindings among the tokens of a marking.
//!
//! The reader has three parts: `globbox` hands the declarations to the compiler in `ml`, `pages`
//! joins the pages into one net, and `transition` compiles each transition's inscriptions. Then
//! `bindings` finds the ways in which a transition may fire, and `events` what each does to the places'
//! `multisets`. `firing` makes of them a rule for the hashed engine, and `search` runs that engine.
//! `growth` stops a net that has no end of markings, and `check` answers the questions. `drawing` keeps what a
//! picture needs.

mod bindings;
mod check;
mod drawing;
mod events;
mod firing;
mod globbox;
mod growth;
mod ml;
mod multisets;
mod pages;
mod predicates;
mod search;
mod transition;

use std::path::Path;

use super::options::ReadOptions;
use super::outline::Outline;
use super::xml::{self, Element};
use crate::base::input::Input;
use crate::base::output::format_extension;
use crate::base::{Context, Error, Result, on_deep_stack};
use ml::{ColourSetId, Compiler, Fault, Heap, Program, Snippet, Spot};
use transition::{Site, Term, Transition};

const ROOT: &str = "workspaceElements";

/// A net of CPN Tools, with its pages joined and its inscriptions compiled.
pub(crate) struct CpnNet {
    file: String,
    /// The text of the file is kept, so that an inscription that fails can be shown.
    text: String,
    program: Program,
    /// This has the values of the declarations. Each search goes on with a copy.
    heap: Heap,
    places: Vec<Place>,
    /// The transitions are sorted by priority, the most urgent first.
    transitions: Vec<Transition>,
    outline: Outline,
}

/// A place of the joined net. It stands for a place of a page, and all that are fused or assigned to it.
struct Place {
    name: String,
    colours: ColourSetId,
    /// These are the initial markings of the places that it stands for, which must agree.
    markings: Vec<Vec<Term>>,
}

/// Says whether a file is one of CPN Tools, by its start or else by its name.
pub(crate) fn is_cpn(input: &Input<'_>) -> bool {
    let has = |word: &str| memchr::memmem::find(input.head(), word.as_bytes()).is_some();
    let extension = format_extension(Path::new(input.name()));
    !has("<pnml") && (has(ROOT) || extension.as_deref() == Some("cpn"))
}

impl CpnNet {
    pub(crate) fn from_input(
        input: Input<'_>,
        options: &ReadOptions,
        context: &Context,
    ) -> Result<Self> {
        let file = input.name().to_owned();
        let read = || {
            if options.net.is_some() || !options.marks.is_empty() {
                return Err(Error::input(
                    "a .cpn file has one net, which starts from its own marking",
                )
                .with_help("to start from another, change the initial markings in the file"));
            }
            let text = xml::read_text(input, context)?;
            let (compiler, (places, transitions, outline)) =
                on_deep_stack(usize::MAX, || compile(&text, options, context))?;
            Ok(Self {
                file: file.clone(),
                text,
                program: compiler.program,
                heap: compiler.heap,
                places,
                transitions,
                outline,
            })
        };
        read().map_err(|error| error.in_file(&file))
    }

    /// Returns the error for a job that takes only place/transition nets.
    pub(crate) fn unsuited(job: &str) -> Error {
        Error::input(format!("{job} takes no net of CPN Tools"))
            .with_help("such a net can be checked, verified, unfolded, minimised, compared and drawn in a report")
    }

    /// Returns the error for an inscription whose evaluation has failed. `what` says how.
    fn failure(&self, site: &Site, what: String) -> Error {
        site.at.flaw(what).error(&site.element, &self.text)
    }

    /// `binding` is the text of the binding under which the inscription was evaluated, if any.
    fn fault(&self, site: &Site, fault: Fault, binding: &str) -> Error {
        let cause = format!("{}{binding}", self.program.explain(fault));
        match fault {
            Fault::Steps | Fault::Depth => {
                Error::limit(format!("{}: {cause}", site.element)).at(site.at.location(&self.text))
            }
            _ => self.failure(site, cause),
        }
    }
}

fn compile(
    text: &str,
    options: &ReadOptions,
    context: &Context,
) -> Result<(Compiler, pages::Joined)> {
    let mut root = xml::parse(text, context)?;
    super::pnml::remove_ignored(&mut root, &options.ignored_elements, context);
    let net = root.child("cpnet").filter(|_| root.name == ROOT);
    let net =
        net.ok_or_else(|| root.error(format!("a .cpn file needs <{ROOT}> with a <cpnet>")))?;
    let mut compiler = globbox::declare(net, options.ignore_time, context)?;
    let joined = pages::join(net, &mut compiler, text, options.ignore_time, context)?;
    Ok((compiler, joined))
}

/// Returns the text directly inside an element, as ML.
fn snippet<'e>(element: &'e Element<'_>) -> Snippet<'e> {
    let start = element.source.end();
    Snippet {
        text: element.text(),
        at: Spot { start, line: 0 },
    }
}

/// Returns an inscription of a node or an arc, such as its `cond`, unless it is missing or blank.
fn inscription<'e>(owner: &'e Element<'_>, name: &str) -> Option<Snippet<'e>> {
    let text = owner.child(name)?.child("text")?;
    Some(snippet(text)).filter(|it| !it.is_blank())
}
