//! Compiles the inscriptions of a transition and its arcs.

use super::bindings::Plan;
use super::ml::{
    Checked, Code, CodeId, ColourSetId, Compiler, Operation, Program, Snippet, Spot, TypeId, Value,
};
use super::{inscription, snippet};
use crate::base::Result;
use crate::petri::TransitionId;
use crate::petri::xml::Element;

/// This is the priority of a transition that names none. A smaller number goes first.
const NORMAL_PRIORITY: i64 = 1000;

/// Where an inscription stands, for an error.
#[derive(Clone)]
pub(super) struct Site {
    pub(super) at: Spot,
    /// This reads like `page Sender, transition Send, guard`.
    pub(super) element: String,
}

/// One term of a sum of multisets, on an arc or in an initial marking.
#[derive(Clone)]
pub(super) struct Term {
    pub(super) place: usize,
    pub(super) tokens: Tokens,
    pub(super) site: Site,
}

#[derive(Clone, Copy)]
pub(super) enum Tokens {
    /// The code gives the colour of one token.
    One(CodeId),
    /// The term is ``count`colour``.
    Copies { count: CodeId, colour: CodeId },
    /// The code gives a list of tokens.
    List(CodeId),
}

/// One of the conditions of a guard.
#[derive(Clone, Copy)]
pub(super) struct Condition {
    pub(super) code: CodeId,
    /// The code gives a list of truth values rather than one.
    pub(super) is_list: bool,
}

pub(super) struct Transition {
    pub(super) name: String,
    /// This is the same transition in the outline, which is not sorted by priority.
    pub(super) drawn: TransitionId,
    pub(super) priority: i64,
    /// These are the variables in the order of a binding. Those that the action sets come last.
    pub(super) variables: Vec<(String, ColourSetId)>,
    pub(super) plan: Plan,
    /// This is where the guard stands, or the transition if it has none.
    pub(super) site: Site,
    pub(super) inputs: Vec<Term>,
    pub(super) outputs: Vec<Term>,
    /// Every binding takes a token from each of these places.
    pub(super) needs: Vec<usize>,
    /// These places must be empty.
    pub(super) inhibitors: Vec<usize>,
    /// These places are emptied, after the outputs have been added, as CPN Tools does.
    pub(super) resets: Vec<usize>,
    /// The action of the code segment, with the variables that it sets.
    pub(super) action: Option<(CodeId, Vec<usize>, Site)>,
}

/// An arc of the transition that is being compiled.
pub(super) struct Arc<'e> {
    pub(super) element: &'e Element<'e>,
    pub(super) place: usize,
    pub(super) colours: ColourSetId,
    pub(super) place_name: String,
}

pub(super) struct Inscriber<'i> {
    pub(super) compiler: &'i mut Compiler,
    /// This is the text of the file.
    pub(super) file: &'i str,
    pub(super) ignores_time: bool,
    pub(super) has_ignored_time: bool,
}

impl Inscriber<'_> {
    /// Turns a flaw into an error of `element`.
    fn of<T>(&self, element: &str, checked: Checked<T>) -> Result<T> {
        checked.map_err(|flaw| flaw.error(element, self.file))
    }

    fn time(&mut self, at: Spot, evidence: &str, element: &str) -> Result<()> {
        self.has_ignored_time = true;
        self.of(
            element,
            self.ignores_time
                .then_some(())
                .ok_or_else(|| at.timed(evidence)),
        )
    }

    /// Looks up the colour set of a place.
    pub(super) fn colour_set(&mut self, name: Snippet<'_>, element: &str) -> Result<ColourSetId> {
        let set = self.of(element, self.compiler.colour_set(name.text, name.at))?;
        if self.compiler.program.colour_set(set).is_timed {
            self.time(
                name.at,
                &format!("the colour set {} is timed", name.text),
                element,
            )?;
        }
        Ok(set)
    }

    /// Checks that a port or a fusion place has colours of the same type as the place that it joins.
    pub(super) fn same_type(
        &mut self,
        wanted: ColourSetId,
        found: ColourSetId,
        at: Spot,
        element: &str,
    ) -> Result<()> {
        let [wanted, found] = [wanted, found].map(|it| self.compiler.type_of(it));
        let unified = self.compiler.unify(wanted, found, at);
        self.of(&format!("{element}, which is joined to another"), unified)
    }

    /// Compiles a multiset for a place, which is given with its colour set.
    pub(super) fn terms(
        &mut self,
        text: Snippet<'_>,
        (place, colours): (usize, ColourSetId),
        element: String,
    ) -> Result<Vec<Term>> {
        // On a place of plain tokens, CPN Tools takes a bare number for that many of them.
        let (wanted, plain) = (self.compiler.type_of(colours), format!("{}`()", text.text));
        let is_count = wanted == TypeId::UNIT && text.text.bytes().all(|it| it.is_ascii_digit());
        let text = if is_count {
            Snippet {
                text: &plain,
                ..text
            }
        } else {
            text
        };
        let compiled = self.compiler.inscription(text, wanted);
        let (code, is_list) = self.of(&element, compiled)?;
        let mut terms = Vec::new();
        match is_list {
            true => split(&self.compiler.program, code, &mut terms),
            false => terms.push(Tokens::One(code)),
        }
        let site = Site {
            at: text.at,
            element,
        };
        let term = |tokens| Term {
            place,
            tokens,
            site: site.clone(),
        };
        Ok(terms.into_iter().map(term).collect())
    }

    /// Compiles the transition `node`, which errors call `element`.
    pub(super) fn transition(
        &mut self,
        node: &Element<'_>,
        (name, drawn): (String, TransitionId),
        element: String,
        arcs: &[Arc<'_>],
    ) -> Result<Transition> {
        if let Some(delay) = inscription(node, "time").filter(|it| it.text != "@+") {
            self.time(delay.at, "the transition has a delay", &element)?;
        }
        if let Some(channel) = inscription(node, "channel") {
            return self.of(&element, Err(channel.at.flaw("channels are not supported")));
        }
        let priority =
            inscription(node, "priority").map(|it| self.compiler.constant(it, TypeId::INT));
        let priority = match self.of(&format!("{element}, priority"), priority.transpose())? {
            Some(Value::Int(priority)) => priority,
            _ => NORMAL_PRIORITY,
        };
        let at = snippet(node).at;
        let mut transition = Transition {
            name,
            drawn,
            priority,
            variables: Vec::new(),
            plan: Plan::default(),
            site: Site {
                at,
                element: element.clone(),
            },
            inputs: Vec::new(),
            outputs: Vec::new(),
            needs: Vec::new(),
            inhibitors: Vec::new(),
            resets: Vec::new(),
            action: None,
        };
        self.compiler.variables = Some(Vec::new());
        let mut guard = Vec::new();
        if let Some(text) = inscription(node, "cond") {
            transition.site = Site {
                at: text.at,
                element: format!("{element}, guard"),
            };
            let compiled = self.compiler.inscription(text, TypeId::BOOL);
            let (code, is_list) = self.of(&transition.site.element, compiled)?;
            guard = match self.compiler.program.code(code) {
                Code::Strict(Operation::List, items) => items
                    .iter()
                    .map(|&code| Condition {
                        code,
                        is_list: false,
                    })
                    .collect(),
                _ => vec![Condition { code, is_list }],
            };
        }
        // The arcs that only give tokens come after the code segment, since they see its results.
        let gives = |arc: &&Arc<'_>| orientation(arc) == "ttop";
        for arc in arcs.iter().filter(|it| !gives(it)) {
            self.arc(arc, &element, &mut transition)?;
        }
        if let Some(text) = inscription(node, "code") {
            let site = Site {
                at: text.at,
                element: format!("{element}, code segment"),
            };
            let compiled = self.compiler.code_segment(text);
            let action = self.of(&site.element, compiled)?;
            transition.action = action.map(|(code, outputs)| (code, outputs, site));
        }
        for arc in arcs.iter().filter(gives) {
            self.arc(arc, &element, &mut transition)?;
        }
        transition.variables = self.compiler.variables.take().unwrap_or_default();
        let needed = transition.inputs.iter().filter(|it| match it.tokens {
            Tokens::Copies { count, .. } => {
                matches!(self.compiler.program.code(count), Code::Constant(_))
            }
            tokens => matches!(tokens, Tokens::One(_)),
        });
        transition.needs = needed.map(|it| it.place).collect();
        let plan = Plan::new(
            &self.compiler.program,
            &transition,
            guard,
            &mut self.compiler.heap,
        );
        transition.plan = plan.map_err(|why| node.error(format!("{element}: {why}")))?;
        Ok(transition)
    }

    fn arc(&mut self, arc: &Arc<'_>, owner: &str, transition: &mut Transition) -> Result<()> {
        // An arc with no inscription moves one plain token. CPN Tools writes that text on an inhibitor
        // or a reset arc too, and takes no other there.
        const PLAIN: &str = "1`()";
        let at = snippet(arc.element).at;
        let written = inscription(arc.element, "annot");
        let text = written.unwrap_or(Snippet { text: PLAIN, at });
        let orientation = orientation(arc);
        let way = if orientation == "ttop" { "to" } else { "from" };
        let element = format!("{owner}, arc {way} {}", arc.place_name);
        match orientation.as_str() {
            "inhibitor" if text.text == PLAIN => transition.inhibitors.push(arc.place),
            "reset" if text.text == PLAIN => transition.resets.push(arc.place),
            "inhibitor" | "reset" => {
                let flaw = text
                    .at
                    .flaw("an inhibitor or a reset arc takes no inscription");
                return self.of(&element, Err(flaw));
            }
            _ if written.is_none() && self.compiler.type_of(arc.colours) != TypeId::UNIT => {
                return self.of(&element, Err(at.flaw("the arc needs an inscription")));
            }
            "ptot" | "ttop" | "bothdir" | "nodir" => {
                let terms = self.terms(text, (arc.place, arc.colours), element)?;
                if orientation != "ttop" {
                    transition.inputs.extend(terms.clone());
                }
                if orientation != "ptot" {
                    transition.outputs.extend(terms);
                }
            }
            _ => {
                let kinds = "PtoT, TtoP, BOTHDIR, Inhibitor or Reset";
                return Err(
                    (arc.element).error(format!("{element}: the orientation must be {kinds}"))
                );
            }
        }
        Ok(())
    }
}

pub(super) fn orientation(arc: &Arc<'_>) -> String {
    let orientation = arc.element.attribute("orientation").unwrap_or_default();
    orientation.trim().to_ascii_lowercase()
}

/// Splits a multiset into its terms, so that each can be matched against tokens by itself.
fn split(program: &Program, code: CodeId, terms: &mut Vec<Tokens>) {
    match program.code(code) {
        Code::Strict(Operation::Append, parts) if parts.len() == 2 => {
            parts.iter().for_each(|&part| split(program, part, terms));
        }
        Code::Strict(Operation::Copies, parts) if let [count, colour] = parts[..] => {
            terms.push(match program.code(count) {
                Code::Constant(Value::Int(..=0)) => return,
                Code::Constant(Value::Int(1)) => Tokens::One(colour),
                _ => Tokens::Copies { count, colour },
            });
        }
        Code::Strict(Operation::List, items) => {
            terms.extend(items.iter().map(|&it| Tokens::One(it)))
        }
        _ => terms.push(Tokens::List(code)),
    }
}
