//! Reads PNML (ISO/IEC 15909-2), and the dialects of it that editors save.
//!
//! The stages are these. `xml` parses the text, and `document` picks a net. `pages` joins the net's
//! pages, with `nodes` reading each node and arc, into a `DeclaredNet`. `plain` turns that into a
//! place/transition net. If it has colours, `symmetric` turns it into a coloured net instead, which
//! [`coloured`] expands. On the way, `omissions` decides whether each element that is not read can
//! be skipped, or must be refused.

mod amend;
mod document;
mod label_reader;
mod labels;
mod markings;
mod nodes;
mod omissions;
mod pages;
mod plain;
mod symmetric;
mod timing;
mod vocabulary;

use super::model::{PtNet, TransitionId};
use super::options::ReadOptions;
use super::outline::Outline;
use super::{coloured, foreign, xml};
use crate::base::input::Input;
use crate::base::{Context, Result};
pub(super) use amend::amended;
use omissions::Omissions;
pub(super) use omissions::remove_ignored;

/// Returns the net, and the text of its file.
pub(super) fn read(
    input: Input<'_>,
    options: &ReadOptions,
    context: &Context,
) -> Result<(PtNet, String)> {
    let file = input.name().to_owned();
    let text = xml::read_text(input, context)?;
    let is_xml = text.trim_start().starts_with('<');
    if let Some(error) = (!is_xml).then(|| foreign::refusal(&file, &text)).flatten() {
        return Err(error);
    }
    Ok((parse(&text, options, context)?, text))
}

fn parse(text: &str, options: &ReadOptions, context: &Context) -> Result<PtNet> {
    let mut root = xml::parse(text, context)?;
    remove_ignored(&mut root, &options.ignored_elements, context);
    let omissions = Omissions::new(options.ignore_time);
    let chosen = document::choose_net(&root, options.net.as_deref(), &omissions, context)?;
    let declared = pages::flatten(chosen.net, &omissions, context)?;
    let is_coloured = symmetric::is_coloured(&declared);
    let mut model = if is_coloured {
        coloured::expand(
            symmetric::read(&declared, &options.marks, context)?,
            context,
        )?
    } else {
        let mut model = plain::expand(&declared, context)?;
        markings::set_initial(&mut model, &declared, &options.marks)?;
        model.final_markings = markings::finals(&declared, chosen.parent, context);
        model
    };
    for each in &declared.places {
        model.place_origins.push(each.place.name.clone());
        (model.place_origin_ids).push(each.element.required("id")?.to_owned());
    }
    for each in &declared.transitions {
        model.origins.push(each.transition.name.clone());
        (model.origin_ids).push(each.element.required("id")?.to_owned());
    }
    if is_coloured {
        model.outline = Some(outline(&declared, &model, context)?.into());
    }
    model.name = chosen.name;
    omissions.report(context);
    Ok(model)
}

/// Returns the drawing of a coloured net, whose expansion is `model`.
fn outline(declared: &pages::DeclaredNet<'_>, model: &PtNet, context: &Context) -> Result<Outline> {
    let mut outline = Outline::of(&PtNet {
        origins: model.origins.clone(),
        place_origins: model.place_origins.clone(),
        ..plain::expand(declared, context)?
    });
    let text = |owner: &xml::Element<'_>, label: &str| {
        let text = owner.child(label)?.child("text")?.text().trim();
        (!text.is_empty()).then(|| text.to_owned())
    };
    for each in &declared.transitions {
        let id = TransitionId(each.transition.origin.0);
        (outline.guards).extend(text(each.element, "condition").map(|guard| (id, guard)));
        for arc in declared.arcs_of(each.transition.origin) {
            if arc.element.child("hlinscription").is_some() {
                // The text is only a comment on the structure, and may be missing.
                let inscription = text(arc.element, "hlinscription").unwrap_or("…".to_owned());
                outline.inscribe((id, arc.place, arc.kind), &inscription);
            }
        }
    }
    Ok(outline)
}
