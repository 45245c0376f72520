//! The LTS and the quotients that a build writes.

use super::Build;
use crate::base::words::counted;
use crate::base::{EngineKind, ErrorKind, Result, message};
use crate::explore::{self, Counts, LabelDetail};
use crate::lts::{Lts, Relabelling, Source, aut, dot, fsm, size_in_words};
use crate::model::{Model, OpenOptions};
use crate::net::Net;
use crate::reduce::Equivalence;

/// A larger LTS is written only on request, because its .aut file is well over a gigabyte.
pub(crate) const MOST_TRANSITIONS: u64 = 50_000_000;

fn fits(counts: &Counts) -> bool {
    counts.transitions.saturated() <= MOST_TRANSITIONS
}

impl Build<'_> {
    /// Writes what there is room for. `counts` are those of the whole yard, if they are known.
    pub(super) fn lts_files(&mut self, counts: Option<&Counts>) -> Result<()> {
        let (settings, options) = (self.settings, &self.model.options);
        let wants_view = settings.equivalence.is_some()
            || options.detail != LabelDetail::default()
            || options.relabelling != self.spelling();
        let has_no_ids = counts.is_some_and(|it| it.states.saturated() > u32::MAX.into());
        // Any of these files may be left from an earlier build, and then gets a note.
        let fewer = (1..self.net.trains.len()).map(|trains| format!("_first{trains}"));
        for infix in ["", ".min", ".plain"]
            .map(String::from)
            .into_iter()
            .chain(fewer)
        {
            (self.lts_names(&infix).into_iter()).for_each(|name| self.folder.skip(name));
        }
        if counts.is_some_and(fits) || settings.force && !(has_no_ids && wants_view) {
            let size = |it: &Counts| (it.states.saturated(), it.transitions.saturated());
            let is_drawn = counts
                .map(size)
                .is_some_and(|it| dot::require_drawable(it.0, it.1).is_ok());
            return self.whole_lts(is_drawn);
        }
        let written = match wants_view {
            true => self.quotient_alone(),
            false => self.lts_of_fewer_trains(),
        };
        // The verdict and the exports are worth having without these files, unless the user has
        // asked for a quotient in so many words.
        match written {
            Err(error)
                if error.kind() == ErrorKind::Limit
                    && settings.equivalence.is_none()
                    && self.folder.is_empty() =>
            {
                let cause = error.messages().0.clone();
                self.context
                    .note(message!["no LTS or quotient is written: ", cause]);
                Ok(())
            }
            written => written,
        }
    }

    fn whole_lts(&mut self, is_drawn: bool) -> Result<()> {
        let (options, context) = (self.model.options.clone(), self.context);
        let mut model = self.model_of(self.net, options.clone());
        // The drawing of the LTS itself always shows where the trains stand.
        model.options.state_labels |= is_drawn;
        let mut lts = model.into_lts(context)?;
        self.add_lts(&lts, "", "the LTS")?;
        self.lts_trains = Some(self.net.trains.len());
        lts.state_labels.take_if(|_| !options.state_labels);
        let quotient = Model::from(lts).minimize(self.equivalence(), context)?;
        let name = self.quotient_name();
        if quotient.already_minimal {
            self.quotients.push(("min", quotient.lts.size()));
            let remark = format!("(already minimal, so it is its own {name})");
            self.contents.push((String::new(), remark));
        } else {
            self.add_quotient(&quotient.lts, "min", &format!("the {name}"))?;
        }
        drop(quotient);
        let plain = OpenOptions {
            detail: LabelDetail::Plain,
            relabelling: self.spelling(),
            ..options
        };
        let plain = (self.model_of(self.net, plain)).minimize(Equivalence::Strong, context)?;
        self.add_quotient(&plain.lts, "plain", "the strong quotient with plain labels")
    }

    fn quotient_alone(&mut self) -> Result<()> {
        let model = self.model_of(self.net, self.model.options.clone());
        let quotient = model.minimize(self.equivalence(), self.context)?;
        self.add_quotient(
            &quotient.lts,
            "min",
            &format!("the {}", self.quotient_name()),
        )
    }

    /// Adds the trains one by one, and writes the LTS of the last yard that fits.
    fn lts_of_fewer_trains(&mut self) -> Result<()> {
        let (context, mut fitting) = (self.context, None);
        if context.engine() == Some(EngineKind::Symbolic) {
            return Ok(());
        }
        for trains in 1..self.net.trains.len() {
            let fewer = self.net.with_trains(|train| train.index() < trains);
            match explore::counts(&fewer, context) {
                Ok(counts) if fits(&counts) => fitting = Some(fewer),
                Err(error) if error.kind() != ErrorKind::Limit => return Err(error),
                _ => break,
            }
        }
        let Some(fewer) = fitting else {
            return Ok(());
        };
        let (trains, model) = (
            fewer.trains.len(),
            self.model_of(&fewer, self.model.options.clone()),
        );
        let what = format!("the LTS of only the first {}", counted(trains, "train"));
        let infix = format!("_first{trains}");
        model.unfold(
            |stream| self.add_lts(stream.source(), &infix, &what),
            context,
        )?;
        self.lts_trains = Some(trains);
        Ok(())
    }

    fn model_of(&self, net: &Net, options: OpenOptions) -> Model {
        self.model.with_net(net.clone(), options)
    }

    fn equivalence(&self) -> Equivalence {
        self.settings.equivalence.unwrap_or(Equivalence::Strong)
    }

    fn quotient_name(&self) -> String {
        match self.equivalence() {
            Equivalence::Strong => "strong quotient".to_owned(),
            other => format!("quotient under {other}"),
        }
    }

    /// Returns the relabelling that only spells the labels in the user's dialect.
    fn spelling(&self) -> Relabelling {
        (self.settings.dialect.into_iter()).fold(Relabelling::default(), Relabelling::dialect)
    }

    fn add_quotient(&mut self, quotient: &Lts, key: &'static str, what: &str) -> Result<()> {
        self.quotients.push((key, quotient.size()));
        self.add_lts(quotient, &format!(".{key}"), what)
    }

    fn add_lts(&mut self, source: &dyn Source, infix: &str, what: &str) -> Result<()> {
        let (states, transitions) = (source.state_count(), source.transition_count());
        let ([file, labelled, drawing], context) = (self.lts_names(infix), self.context);
        (self.folder).add(&file, |out| aut::write(source, out, context))?;
        let size = size_in_words(states, transitions);
        self.index.add_lts(&file, what, (states, transitions));
        self.contents.push((file, format!("{what}: {size}")));
        if self.model.options.state_labels {
            (self.folder).add(&labelled, |out| fsm::write(source, out, context))?;
            let with_states = format!("{what}, with where the trains stand");
            (self.index).add_lts(&labelled, &with_states, (states, transitions));
            let what = "the same, with where the trains stand";
            self.contents.push((labelled, what.to_owned()));
        }
        if dot::require_drawable(states, transitions).is_ok() {
            (self.folder).add(&drawing, |out| source.write_dot(out, context))?;
            self.index.add_drawing(&drawing, what);
            let what = "the same, for Graphviz";
            self.contents.push((drawing, what.to_owned()));
        }
        Ok(())
    }

    fn lts_names(&self, infix: &str) -> [String; 3] {
        ["aut", "fsm", "dot"].map(|extension| format!("{}{infix}.{extension}", self.stem))
    }
}
