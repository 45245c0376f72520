//! Models of a yard, or of a Petri net, for other tools.
//!
//! ```
//! use yardnet::export::{Format, Options, export};
//! use yardnet::{Context, Net, Selection, Yard};
//!
//! let yard = Yard::parse("[[train]]\nmission = [1, 2, 3]", "line.toml")?;
//! let net = Net::new(&yard, &Selection::default())?;
//! let files = export(&net, Options::new(Format::Tla), "line.tla", &Context::default())?;
//! assert_eq!([&files[0].name, &files[1].name], ["line.tla", "line.cfg"]);
//! # Ok::<(), yardnet::Error>(())
//! ```

mod cases;
mod languages;
mod loads;
mod nets;
mod options;
mod petri;

use crate::base::{Context, Result};
use crate::net::Net;
use crate::yard;

pub(crate) use languages::{Answer, Command, Question};
pub(crate) use loads::terminates;
pub(crate) use nets::drawing::{Arc, Drawing, Flow, Inscription, LINE, Label, Node, text_size};
pub use options::{File, Format, Options, Style};
pub use petri::export_petri_net;
pub(crate) use petri::{Picture, usual_petri_name};

/// Returns the model of `net`, followed by the files that belong beside it, such as its formulas.
///
/// `file_name` is the model's name, with no folder. The companions are named after it, and so is
/// the module in LNT, TLA+ and B. An UPPAAL model is XML if the name ends in `.xml`.
///
/// Fails if the format lacks the style or the colouring that `options` ask for, or if its tool
/// could not load a file of that name.
pub fn export(
    net: &Net,
    options: Options,
    file_name: &str,
    context: &Context,
) -> Result<Vec<File>> {
    Ok(with_commands(net, options, file_name, context)?.0)
}

/// Does the job of [`export`], and also returns the commands in the header of a textual model.
pub(crate) fn with_commands(
    net: &Net,
    options: Options,
    file_name: &str,
    context: &Context,
) -> Result<(Vec<File>, Vec<Command>)> {
    let (style, coloured) = options.resolved()?;
    context.phase("exporting", "files");
    if options.format == Format::Cpn && !file_name.is_ascii() {
        context.note(format!(
            "CPN Tools opens only files with ASCII names, so rename {file_name} first"
        ));
    }
    let text = match options.format {
        Format::Cpn => nets::cpn(net, coloured)?,
        Format::Pnml => nets::pnml(net, coloured)?,
        Format::Dot => nets::dot(net)?,
        Format::Yard => yard::write::text(net)?,
        Format::C | Format::Rust => languages::kernel(net, options.format)?,
        Format::Tests => cases::text(net, context)?,
        language => return languages::files(net, language, style, file_name),
    };
    let name = file_name.to_owned();
    Ok((vec![File { name, text }], Vec::new()))
}

/// Lists every variant of every format, each with a file name for [`export`]. The names are plain
/// ASCII whatever the yard is called, and all the files fit in one folder with no clash.
pub(crate) fn variants(net: &Net) -> Vec<(Options, String)> {
    let mut variants = Vec::new();
    for options in Format::ALL.into_iter().flat_map(Options::variants) {
        let name = usual_name(net, options);
        let xml = name
            .strip_suffix(".xta")
            .map(|stem| format!("{stem}_uppaal.xml"));
        variants.push((options, name));
        variants.extend(xml.map(|name| (options, name)));
    }
    variants
}

/// Returns a file name that suits the format's tool, such as `single_track_par.lnt`.
pub(crate) fn usual_name(net: &Net, options: Options) -> String {
    languages::module_name(net.name()) + &options.suffix()
}
