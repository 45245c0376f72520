//! The labels of a yard's LTS.

use crate::base::{Context, Result};
use crate::lts::{Dialect, LabelId, Labels, Relabelling};
use crate::net::{Move, Net};

/// How much the label of a move tells.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum LabelDetail {
    /// `move(3)`: the train's number.
    #[default]
    Train,
    /// `move(3, 9, 10)`: the train, the endpoint that it leaves, and the one that it reaches.
    Step,
    /// `move`.
    Plain,
}

/// The label of every move that a net has.
#[derive(Clone)]
pub(crate) struct MoveLabels {
    pub(crate) table: Labels,
    /// The label of each row of the net's table of moves.
    pub(crate) moves: Vec<LabelId>,
    /// This label means nothing unless the net is one-way.
    pub(crate) arrived: LabelId,
}

impl MoveLabels {
    pub(crate) fn new(
        net: &Net,
        detail: LabelDetail,
        relabelling: &Relabelling,
        context: &Context,
    ) -> Result<Self> {
        let mut table = Labels::new(Dialect::Mcrl2);
        let label = |step: &Move| {
            let number = net.train(step.train).number.to_string();
            let ends = [net.location(step.source()), net.destination(step)];
            let arguments = match detail {
                LabelDetail::Train => vec![number],
                LabelDetail::Step => [number]
                    .into_iter()
                    .chain(ends.map(|end| percent_encoded(&end.to_string())))
                    .collect(),
                LabelDetail::Plain => Vec::new(),
            };
            table.intern_action("move", &arguments)
        };
        let mut moves: Vec<LabelId> = net.moves().iter().map(label).collect();
        let arrived = if net.is_one_way() {
            table.intern_action("arrived", &[])
        } else {
            LabelId::HIDDEN
        };

        let (table, renamed) = relabelling.apply(&table, context)?;
        for label in &mut moves {
            *label = renamed[label.index()];
        }
        Ok(Self {
            table,
            moves,
            arrived: renamed[arrived.index()],
        })
    }

    /// Returns the label of each event of the firing rule: the moves, and then `arrived`.
    pub(crate) fn of_events(&self) -> Vec<LabelId> {
        [&self.moves[..], &[self.arrived]].concat()
    }
}

/// CADP and mCRL2 both refuse some of what a name may hold. The result depends on the name alone,
/// so two yards have the same label only for the same move.
fn percent_encoded(name: &str) -> String {
    let encode = |byte: u8| {
        if byte.is_ascii_alphanumeric() || b"_-+.".contains(&byte) {
            char::from(byte).to_string()
        } else {
            format!("%{byte:02X}")
        }
    };
    name.bytes().map(encode).collect()
}
