//! Joins the pages of a net into one.
//!
//! A page that no substitution transition stands for has one *instance*. Any other page has one for
//! each instance of such a transition. A port place of an instance is the same place as its socket,
//! and so are all the instances of the places in a fusion set.

use std::collections::{HashMap, HashSet};

use petgraph::unionfind::UnionFind;

use super::ml::{Compiler, Snippet};
use super::transition::{Arc, Inscriber, Transition};
use super::{Place, drawing, inscription, snippet};
use crate::base::words::grouped;
use crate::base::{Context, Result};
use crate::petri::model::{self, TransitionId};
use crate::petri::outline::Outline;
use crate::petri::source::shown;
use crate::petri::xml::Element;

/// A few small pages can have any number of instances, so their elements are limited.
const MOST_ELEMENTS: usize = 2_000_000;
const DEEPEST: usize = 100;

type Node<'e> = &'e Element<'e>;

struct Instance<'e> {
    page: Node<'e>,
    /// This is the instance above, and its transition that stands for this one.
    parent: Option<(usize, Node<'e>)>,
    /// The instances of a page are numbered from 1.
    number: usize,
    /// This gives the number of each place of the instance, by its id. They are numbered across all
    /// instances.
    places: HashMap<&'e str, usize>,
}

/// The places, the transitions and the outline of the joined net.
pub(super) type Joined = (Vec<Place>, Vec<Transition>, Outline);

/// Joins the pages of `net`. `file` is the text of the file.
pub(super) fn join<'e>(
    net: Node<'e>,
    compiler: &mut Compiler,
    file: &str,
    ignores_time: bool,
    context: &Context,
) -> Result<Joined> {
    let instances = instances(net)?;
    let nodes = |kind: &'static str| {
        let of = |it: &'_ Instance<'e>| it.page.all(kind);
        let all = instances
            .iter()
            .flat_map(move |it| of(it).map(move |node| (it, node)));
        Vec::from_iter(all.filter(|it| it.1.child("subst").is_none()))
    };
    let (members, transitions) = (nodes("place"), nodes("trans"));
    let (same, assigned) = same_places(net, &instances, members.len(), context)?;
    let mut inscriber = Inscriber {
        compiler,
        file,
        ignores_time,
        has_ignored_time: false,
    };

    // A place is named after the first of its members, which is the highest in the hierarchy.
    let (mut places, mut heads, mut joined) = (Vec::<Place>::new(), Vec::new(), HashMap::new());
    for (index, &(instance, member)) in members.iter().enumerate() {
        let element = described(instance, "place", member);
        let (text, at) = ("UNIT", snippet(member).at);
        let name = inscription(member, "type").unwrap_or(Snippet { text, at });
        let colours = inscriber.colour_set(name, &element)?;
        let place = *joined.entry(same.find(index)).or_insert_with(|| {
            heads.push((instance, member));
            let (name, markings) = (String::new(), Vec::new());
            places.push(Place {
                name,
                colours,
                markings,
            });
            places.len() - 1
        });
        inscriber.same_type(places[place].colours, colours, name.at, &element)?;
        // The marking of a port gives way to that of its socket.
        if let Some(marking) =
            inscription(member, "initmark").filter(|_| !assigned.contains(&index))
        {
            let element = format!("{element}, initial marking");
            let terms = inscriber.terms(marking, (place, colours), element)?;
            places[place].markings.push(terms);
        }
    }
    (places.iter_mut().zip(names(&heads))).for_each(|(place, name)| place.name = name);

    // Each page has positions of its own, which mean nothing once several pages are joined.
    let mut owners = heads.iter().chain(&transitions).map(|it| it.0);
    let is_one_page = (owners.next()).is_none_or(|first| owners.all(|it| std::ptr::eq(it, first)));
    let position = |node| drawing::position(node).filter(|_| is_one_page);
    let mut outline = Outline::default();
    for (place, &(_, head)) in places.iter().zip(&heads) {
        outline.net.places.push(model::Place {
            name: place.name.clone(),
            position: position(head),
            ..model::Place::default()
        });
    }

    let mut arcs = HashMap::<_, Vec<Arc<'e>>>::new();
    for instance in &instances {
        let ids: HashSet<_> = instance
            .page
            .all("trans")
            .map(|it| it.attribute("id"))
            .collect();
        for element in instance.page.all("arc") {
            let end = |name| element.child(name).and_then(|it| it.attribute("idref"));
            let member = end("placeend").and_then(|id| instance.places.get(id));
            let (Some(&member), true) = (member, ids.contains(&end("transend"))) else {
                return Err(
                    element.error("this arc does not join a place and a transition of its page")
                );
            };
            arcs.entry((instance.number, end("transend")))
                .or_default()
                .push(Arc {
                    element,
                    place: joined[&same.find(member)],
                    colours: places[joined[&same.find(member)]].colours,
                    place_name: shown(&name(members[member].1)),
                });
        }
    }
    let mut compiled = Vec::new();
    for (&(instance, node), name) in transitions.iter().zip(names(&transitions)) {
        context.require(inscriber.compiler.bytes(), || {
            "compiling the inscriptions".to_owned()
        })?;
        let arcs = arcs.remove(&(instance.number, node.attribute("id")));
        let element = described(instance, "transition", node);
        let (arcs, drawn) = (arcs.unwrap_or_default(), TransitionId::new(compiled.len()));
        drawing::add_transition(&mut outline, node, &name, position(node), &arcs);
        compiled.push(inscriber.transition(node, (name, drawn), element, &arcs)?);
    }
    if inscriber.has_ignored_time {
        context.note("time is ignored, so the net may have more runs than in CPN Tools");
        // A transition that no longer waits for its time would hold back those below it, and so
        // remove runs.
        if compiled
            .windows(2)
            .any(|it| it[0].priority != it[1].priority)
        {
            context.note("priorities depend on time, and are ignored with it");
            compiled.iter_mut().for_each(|it| it.priority = 0);
        }
    }
    compiled.sort_by_key(|it| it.priority);
    Ok((places, compiled, outline))
}

/// Lists the instances, each after the one above it.
fn instances<'e>(net: Node<'e>) -> Result<Vec<Instance<'e>>> {
    let (mut pages, mut ids) = (HashMap::new(), HashSet::new());
    for page in net.all("page") {
        for node in page.all("place").chain(page.all("trans")).chain([page]) {
            if !ids.insert(node.required("id")?) {
                return Err(node.error("another page, place or transition has the same id"));
            }
        }
        if let Some(constraint) = page.all("constraints").flat_map(|it| &it.children).next() {
            return Err(constraint.error("Declare constraints are not supported"));
        }
        pages.insert(page.required("id")?, (page, 0));
    }
    let substitutions = |page: Node<'e>| page.all("trans").filter_map(|it| it.child("subst"));
    let below: HashSet<_> = (net.all("page").flat_map(substitutions))
        .map(|it| it.attribute("subpage"))
        .collect();
    let tops = net
        .all("page")
        .filter(|it| !below.contains(&it.attribute("id")));
    let mut waiting = Vec::from_iter(tops.map(|page| (page, "id", None)));
    waiting.reverse();
    let (mut instances, mut places, mut elements) = (Vec::<Instance<'e>>::new(), 0.., 0);
    while let Some((reference, attribute, parent)) = waiting.pop() {
        let (page, count) = (pages.get_mut(reference.required(attribute)?))
            .ok_or_else(|| reference.error("the file has no page with the id of this subpage"))?;
        (*count, elements) = (*count + 1, elements + 1 + page.children.len());
        let above = std::iter::successors(parent, |it: &(usize, _)| instances[it.0].parent);
        if above.count() > DEEPEST {
            let message =
                format!("pages nest more than {DEEPEST} deep, so one likely is its own subpage");
            return Err(reference.error(message));
        }
        if elements > MOST_ELEMENTS {
            return Err(reference.too_large(format!(
                "the instances of the pages have over {} elements",
                grouped(MOST_ELEMENTS)
            )));
        }
        let (first, parent_of_next) = (waiting.len(), instances.len());
        waiting.extend(substitutions(page).map(|it| (it, "subpage", Some((parent_of_next, it)))));
        waiting[first..].reverse();
        let ids = page.all("place").filter_map(|it| it.attribute("id"));
        instances.push(Instance {
            page,
            parent,
            number: *count,
            places: ids.zip(&mut places).collect(),
        });
    }
    let is_unreached = |page: &Node<'e>| page.required("id").is_ok_and(|id| pages[id].1 == 0);
    match net.all("page").find(is_unreached) {
        Some(page) => Err(page.error("this page is its own subpage, or lies below one that is")),
        None => Ok(instances),
    }
}

/// Finds which of the `count` places of the instances are the same. Also returns the ports that have
/// a socket.
fn same_places(
    net: Node<'_>,
    instances: &[Instance<'_>],
    count: usize,
    context: &Context,
) -> Result<(UnionFind<usize>, HashSet<usize>)> {
    let (mut same, mut assigned) = (UnionFind::new(count), HashSet::new());
    let mut copies = HashMap::<&str, Vec<usize>>::new();
    for instance in instances {
        for (id, &place) in &instance.places {
            copies.entry(id).or_default().push(place);
        }
        let Some((parent, substitution)) = instance.parent else {
            continue;
        };
        // The assignment reads `(port,socket)(port,socket)`.
        let pairs = substitution.attribute("portsock").unwrap_or_default();
        for pair in pairs.rsplit(['(', ')']).filter(|it| !it.trim().is_empty()) {
            let (port, socket) = pair.split_once(',').unwrap_or_default();
            let (Some(&port), Some(&socket)) = (
                instance.places.get(port.trim()),
                instances[parent].places.get(socket.trim()),
            ) else {
                return Err(substitution.error(format!(
                    "({}) does not assign a place of the subpage to a place of this page",
                    shown(pair)
                )));
            };
            // CPN IDE leaves an earlier assignment of a port in the list, when the user makes a new one.
            if assigned.insert(port) {
                same.union(port, socket);
            } else if instance.number == 1 {
                let page = shown(&name(instance.page));
                context.note(format!(
                    "a port of page {page} has two sockets, and the last one counts"
                ));
            }
        }
    }
    for set in net.all("fusion") {
        let mut first = None;
        for member in set.all("fusion_elm") {
            // CPN Tools leaves a place that has been deleted in its fusion set.
            for &place in copies.get(member.required("idref")?).into_iter().flatten() {
                same.union(*first.get_or_insert(place), place);
            }
        }
    }
    Ok((same, assigned))
}

/// Returns the name of a page or a node with `_` for its blanks, as CPN Tools does, or else its id.
fn name(node: Node<'_>) -> String {
    let title = node.child("pageattr").and_then(|it| it.attribute("name"));
    let name = title.or(node.child("text").map(Element::text));
    let name = name
        .filter(|it| !it.trim().is_empty())
        .or(node.attribute("id"));
    Vec::from_iter(name.unwrap_or_default().split_whitespace()).join("_")
}

/// Says where a node is, as in `page Sender, place Next_Send`.
fn described(instance: &Instance<'_>, kind: &str, node: Node<'_>) -> String {
    format!(
        "page {}, {kind} {}",
        shown(&name(instance.page)),
        shown(&name(node))
    )
}

/// Names the nodes. A name that several have gets its page in front, as in `Sender'Send`. If that does
/// not tell the instances of a page apart, it also gets their number, as in `Sender'Send_2`.
fn names(nodes: &[(&Instance<'_>, Node<'_>)]) -> Vec<String> {
    let mut names = Vec::from_iter(nodes.iter().map(|it| name(it.1)));
    let longer: [fn(&str, &Instance<'_>) -> String; 2] = [
        |own, instance| format!("{}'{own}", name(instance.page)),
        |own, instance| format!("{own}_{}", instance.number),
    ];
    for longer in longer {
        // Nodes of one instance that share a name keep sharing it.
        let mut owners = HashMap::<String, HashSet<_>>::new();
        for (name, (instance, _)) in names.iter().zip(nodes) {
            let owner = (instance.page.attribute("id"), instance.number);
            owners.entry(name.clone()).or_default().insert(owner);
        }
        for (name, (instance, _)) in names.iter_mut().zip(nodes) {
            if owners[name.as_str()].len() > 1 {
                *name = longer(name, instance);
            }
        }
    }
    names
}
