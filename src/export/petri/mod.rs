//! A Petri net for other tools. A coloured net is written as the place/transition net that it
//! expands to.

mod cpn;
mod dot;
mod lettering;
mod mcrl2;
mod picture;
mod pnml;
mod positions;

use std::path::Path;

use super::options::{File, Format, Options, Style};
use crate::base::words::ascii_words;
use crate::base::{Context, Error, Result};
use crate::petri::PetriNet;
pub(crate) use picture::Picture;

/// The model of a Petri net, then the files that belong beside it, as [`export`](super::export)
/// gives them for a yard. The nodes keep the positions that the net's editor gave them.
///
/// The format is [`Dot`](Format::Dot), [`Pnml`](Format::Pnml), [`Cpn`](Format::Cpn) or
/// [`Mcrl2`](Format::Mcrl2). Any other is an error, and so is a coloured or a parallel variant.
pub fn export_petri_net(
    net: &PetriNet,
    options: Options,
    file_name: &str,
    context: &Context,
) -> Result<Vec<File>> {
    let (style, _) = options.resolved()?;
    let refusal = |message: &str| Error::input(message).in_file(net.file());
    if style == Style::Parallel || options.asks_for_colours() {
        return Err(refusal(
            "a Petri net is written only as one place/transition net, or as one process",
        ));
    }
    context.phase("exporting", "files");
    let (model, title) = (net.model(), title(net));
    let text = match options.format {
        Format::Dot => dot::text(model, &title),
        Format::Pnml => pnml::text(model, &title, context)?,
        Format::Cpn => cpn::text(model).map_err(|error| error.in_file(net.file()))?,
        Format::Mcrl2 => return Ok(mcrl2::files(model, &title, file_name)),
        format => {
            return Err(refusal(&format!(
                "the {format} format needs a yard, and this is a Petri net"
            ))
            .with_help("a Petri net can be written as dot, pnml, cpn or mcrl2"));
        }
    };
    let name = file_name.to_owned();
    Ok(vec![File { name, text }])
}

/// Returns a file name that differs from that of the net's own file, such as `order_net.pnml`.
pub(crate) fn usual_petri_name(net: &PetriNet, format: Format) -> String {
    format!("{}_net.{}", title(net), format.extension())
}

/// Returns the name of the net's file as one ASCII word. Editors give most nets names such as `n1`.
fn title(net: &PetriNet) -> String {
    let file = Path::new(net.file().trim_end_matches(".gz"));
    ascii_words([&*file.file_stem().unwrap_or_default().to_string_lossy()]).remove(0)
}
