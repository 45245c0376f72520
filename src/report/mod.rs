//! A yard or a Petri net, its verdict and a replay, as one page; and its drawing alone.
//!
//! ```
//! use yardnet::{Context, Net, Selection, Yard, check, report};
//!
//! let yard = Yard::parse("[[train]]\nmission = [1, 2, 3]", "line.toml")?;
//! let net = Net::new(&yard, &Selection::default())?;
//! let context = Context::default();
//! let verdict = check(&net, &context)?;
//! assert!(report::page(&net, &verdict, &context)?.contains("The yard holds"));
//! assert!(report::diagram(&net, &context)?.starts_with("<svg"));
//! # Ok::<(), yardnet::Error>(())
//! ```

// `yard` and `net` each bring a drawing, a script and its data. `page` is all that they share.
mod findings;
mod formulas;
mod net;
mod page;
mod pixels;
mod yard;

use std::path::Path;

use crate::base::{Context, Result};
use crate::check::Verdict;
use crate::explore::StepId;
use crate::model::{Content, Model, ModelKind};
use crate::net::Net;
use crate::petri::{Analysis, Questions};
pub(crate) use formulas::title;
use net::Game;

/// Returns one self-contained HTML page. `verdict` is what [`check`](crate::check()) found for `net`.
///
/// Fails if the verdict's counterexample is no run of `net`.
pub fn page(net: &Net, verdict: &Verdict, context: &Context) -> Result<String> {
    yard::page(net, &yard::findings(net, verdict)?, context)
}

/// Returns the track diagram alone, as SVG, with the trains at their starts and a key to them.
pub fn diagram(net: &Net, context: &Context) -> Result<String> {
    yard::svg(net, context)
}

/// Checks a Petri net for deadlocks. Returns what was found, and one self-contained HTML page on
/// which the net can be played.
pub fn token_game(model: &Model, context: &Context) -> Result<(Analysis, String)> {
    let (mut analysis, unrolled) = match &model.content {
        Content::Cpn(net) => {
            let (analysis, unrolled) = net.analyse_and_unroll(Questions::default(), context)?;
            (analysis, Some(unrolled))
        }
        _ => (model.analyse(Questions::default(), context)?, None),
    };
    if let Some(net) = &unrolled {
        analysis.steps = net.transition_ids().map(|id| StepId(id.0)).collect();
    }
    let page = Game::of(model, unrolled.as_ref())?.page(&net::findings(&analysis), context)?;
    Ok((analysis, page))
}

/// Returns a yard's [`diagram`], or a Petri net with its initial marking, as SVG.
pub fn drawing(model: &Model, context: &Context) -> Result<String> {
    match require_drawable(model).map(|()| model.yard())? {
        Ok(net) => diagram(net, context),
        Err(_) => Game::of(model, None)?.svg(context),
    }
}

/// Returns the page for the verdicts on some formulas. Their verifier must have kept its steps.
pub(crate) fn page_of_formulas(
    model: &Model,
    verdicts: &[formulas::Answered<'_>],
    context: &Context,
) -> Result<String> {
    let (findings, shown) = formulas::findings(verdicts);
    match model.yard() {
        Ok(net) => yard::page(net, &findings, context),
        Err(_) => {
            Game::of(model, shown.and_then(|it| it.unrolled.as_ref()))?.page(&findings, context)
        }
    }
}

pub(crate) fn require_drawable(model: &Model) -> Result<()> {
    match model.kind() {
        ModelKind::Lts => Err(model.unsuited(&[ModelKind::Yard, ModelKind::PetriNet])),
        _ => Ok(()),
    }
}

/// Returns the name of a yard, or that of a net's file. Editors give most nets names such as `n1`.
pub(crate) fn name(model: &Model) -> String {
    let stem = Path::new(model.file.trim_end_matches(".gz")).file_stem();
    let of_file = |_| stem.unwrap_or_default().to_string_lossy().into_owned();
    model
        .yard()
        .map_or_else(of_file, |net| net.name().to_owned())
}
