//! Any input of the command, and every question that the command asks of it.

mod compare;
mod file;

use std::io::Read;
use std::path::Path;

use crate::base::input::Input;
use crate::base::{Cancellation, Context, Error, Hint, Result, message};
use crate::check::{self, Audit, DoomedGroup, Verdict};
use crate::explore::{self, Explorer, Replay, StepLabels, TransitionSystem};
use crate::export::{self, File};
use crate::lts::{Lts, Operand, Size, Stream};
use crate::net::Net;
use crate::petri::cpn::{self, CpnNet};
use crate::petri::{Analysis, PetriNet, Questions};
use crate::reduce::{self, Equivalence, Quotient};
use crate::schedule::{self, Schedule};
use crate::synthesize::{self, Supervision, Synthesis};
use crate::verify::Verifier;
use crate::view::{self, Method, ModelInfo, Request, View};
use crate::yard::{Warning, Yard};
pub use compare::{ModelComparison, WitnessRun};
pub(crate) use compare::{Unaligned, compare};
pub(crate) use file::ModelFile;
pub use file::{ModelKind, OpenOptions};

/// A yard, a Petri net or an LTS. A question that does not suit its kind fails with
/// [`Input`](crate::ErrorKind::Input).
///
/// Each answer implements serde's `Serialize`, and gives the JSON that the command prints.
///
/// ```
/// use yardnet::{Context, Model, OpenOptions};
///
/// let (options, context) = (OpenOptions::default(), Context::default());
/// let text = "train = [{ mission = [1, 2, 3] }, { mission = [3, 2, 1] }]";
/// let model = Model::from_reader("line.toml", text.as_bytes(), &options, &context)?;
/// assert!(!model.holds(&context)?);
/// assert!(serde_json::to_string(&model.schedule(&context)?)?.contains(r#""possible":false"#));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Model {
    /// Errors call the file by this name.
    pub(crate) file: String,
    pub(crate) content: Content,
    pub(crate) options: OpenOptions,
}

pub(crate) enum Content {
    /// The net has the part of the yard that the options select.
    Yard(Box<Yard>, Net),
    PetriNet(PetriNet),
    Cpn(Box<CpnNet>),
    /// The labels have been changed already, as the options say.
    Lts(Lts),
}

/// Evaluates `$body` with `$system` set to the yard or the Petri net of a model, whose types differ. For
/// any other model it evaluates `$otherwise`.
macro_rules! with_system {
    ($model:expr, $system:ident => $body:expr, $otherwise:expr) => {
        match &$model.content {
            Content::Yard(_, $system) => $body,
            Content::PetriNet(net) => {
                let $system = net.model();
                $body
            }
            _ => $otherwise,
        }
    };
}

use with_system;

impl Model {
    /// Reads any file that the command reads. `-` is standard input.
    pub fn open(path: impl AsRef<Path>, options: &OpenOptions, context: &Context) -> Result<Self> {
        Self::read(ModelFile::open(path.as_ref())?, options, context)
    }

    /// Reads a model from anywhere. Errors call it `name`, and the extension of that name decides
    /// the kind where the content does not.
    pub fn from_reader(
        name: &str,
        reader: impl Read + Send,
        options: &OpenOptions,
        context: &Context,
    ) -> Result<Self> {
        Self::read(ModelFile::new(Input::new(name, reader)?)?, options, context)
    }

    /// Reads one of several inputs, for [`align`](crate::lts::align) or for a
    /// [`Network`](crate::compose::Network). Those then change the labels of all inputs together, so
    /// the relabelling of `options` only gives a yard's moves the labels that
    /// [`Relabelling::at`](crate::lts::Relabelling::at) observes.
    pub fn open_operand(
        path: impl AsRef<Path>,
        options: &OpenOptions,
        context: &Context,
    ) -> Result<Operand> {
        Self::read_operand(
            ModelFile::open(path.as_ref())?,
            options,
            |_| Ok(()),
            context,
        )
    }

    /// `inspect` sees a yard or a Petri net before it is unfolded.
    pub(crate) fn read_operand(
        file: ModelFile<'_>,
        options: &OpenOptions,
        inspect: impl FnOnce(&Self) -> Result<()>,
        context: &Context,
    ) -> Result<Operand> {
        if file.kind == ModelKind::Lts {
            return Operand::from_input(file.input, &options.lts, context);
        }
        let model = Self::read_unaligned(file, options, inspect, context)?;
        Ok(Operand::of_model(model.into_lts(context)?, &options.lts))
    }

    /// Reads a yard or a Petri net whose labels will be changed together with those of other inputs.
    fn read_unaligned(
        file: ModelFile<'_>,
        options: &OpenOptions,
        inspect: impl FnOnce(&Self) -> Result<()>,
        context: &Context,
    ) -> Result<Self> {
        let mut model = Self::read(file, options, context)?;
        inspect(&model)?;
        model.options.relabelling = options.relabelling.naming_only();
        Ok(model)
    }

    pub(crate) fn read(
        file: ModelFile<'_>,
        options: &OpenOptions,
        context: &Context,
    ) -> Result<Self> {
        let name = file.input.name().to_owned();
        let content = match file.kind {
            ModelKind::Yard => {
                let yard = file.into_yard(context)?;
                let net = Net::new(&yard, &options.selection)?;
                Content::Yard(Box::new(yard), net)
            }
            ModelKind::PetriNet if cpn::is_cpn(&file.input) => {
                Content::Cpn(CpnNet::from_input(file.input, &options.petri, context)?.into())
            }
            ModelKind::PetriNet => {
                Content::PetriNet(PetriNet::from_input(file.input, &options.petri, context)?)
            }
            ModelKind::Lts => {
                let mut reading = options.lts.clone();
                reading.state_labels = options.state_labels;
                let lts = Lts::from_input(file.input, &reading, context)?;
                if options.state_labels && lts.state_labels.is_none() {
                    let cause = message!["this file has no state labels for ", Hint::States];
                    return Err(Error::input(cause).in_file(name));
                }
                Content::Lts(lts.relabel(&options.relabelling, context)?)
            }
        };
        Ok(Self {
            file: name,
            content,
            options: options.clone(),
        })
    }

    /// Says what kind of model this is.
    pub fn kind(&self) -> ModelKind {
        match self.content {
            Content::Yard(..) => ModelKind::Yard,
            Content::PetriNet(_) | Content::Cpn(_) => ModelKind::PetriNet,
            Content::Lts(_) => ModelKind::Lts,
        }
    }

    /// Returns the net of a yard, which lists its trains and steps from state to state.
    pub fn yard(&self) -> Result<&Net> {
        match &self.content {
            Content::Yard(_, net) => Ok(net),
            _ => Err(self.unsuited(&[ModelKind::Yard])),
        }
    }

    /// Returns a Petri net, which lists its places and transitions and steps from marking to marking.
    /// It fails for a net of CPN Tools, which is not expanded into a place/transition net.
    pub fn petri_net(&self) -> Result<&PetriNet> {
        match &self.content {
            Content::PetriNet(net) => Ok(net),
            Content::Cpn(_) => Err(CpnNet::unsuited(
                "a job on places and arcs, such as finding invariants or monitors,",
            )
            .in_file(&self.file)),
            _ => Err(self.unsuited(&[ModelKind::PetriNet])),
        }
    }

    /// Lists the likely slips in a yard's file. Other kinds of model have none.
    pub fn warnings(&self) -> &[Warning] {
        match &self.content {
            Content::Yard(yard, _) => yard.warnings(),
            _ => &[],
        }
    }

    /// Says whether a yard has no doomed state, or a Petri net or an LTS no deadlock. It counts nothing
    /// and stops at the first proof of trouble, so it can be far quicker than [`check`](Self::check).
    pub fn holds(&self, context: &Context) -> Result<bool> {
        match &self.content {
            Content::Yard(_, net) => explore::holds(net, context),
            Content::PetriNet(net) => {
                explore::holds(net.model(), context).map_err(|it| it.in_file(&self.file))
            }
            Content::Cpn(net) => net.holds(context),
            Content::Lts(lts) => Ok(lts.info(context)?.deadlocks == 0),
        }
    }

    /// Does what [`check`](crate::check()) does, for a yard.
    pub fn check(&self, context: &Context) -> Result<Verdict> {
        check::check(self.yard()?, context)
    }

    /// Does what [`check_quick`](crate::check_quick) does, for a yard.
    pub fn check_quick(&self, context: &Context) -> Result<Verdict> {
        check::check_quick(self.yard()?, context)
    }

    /// Does what [`PetriNet::analyse`] does, which is the command `check` for a Petri net.
    pub fn analyse(&self, questions: Questions, context: &Context) -> Result<Analysis> {
        match &self.content {
            Content::Cpn(net) => net.analyse(questions, context),
            _ => self.petri_net()?.analyse(questions, context),
        }
    }

    /// Does what [`audit`](crate::audit) does, for a yard.
    pub fn audit(&self, context: &Context) -> Result<Audit> {
        check::audit(self.yard()?, context)
    }

    /// Does what [`schedule`](crate::schedule()) does, for a yard.
    pub fn schedule(&self, context: &Context) -> Result<Schedule> {
        schedule::schedule(self.yard()?, context)
    }

    /// Does what [`synthesize`](crate::synthesize()) does, for a yard. Where the start is doomed,
    /// which no section can mend, the inner error has the trains that are to blame.
    pub fn synthesize(&self, context: &Context) -> Result<Result<Synthesis, DoomedGroup>> {
        let Content::Yard(yard, net) = &self.content else {
            return Err(self.unsuited(&[ModelKind::Yard]));
        };
        if let Some(synthesis) = synthesize::synthesize(yard, &self.options.selection, context)? {
            return Ok(Ok(synthesis));
        }
        synthesize::culprits(net, context).map(Err)
    }

    /// Does what the command `synthesize` does: it adds sections to a yard, or monitor places to a Petri
    /// net. If `stop` is cancelled, the result has the rules that were found by then.
    pub fn supervise(&self, stop: &Cancellation, context: &Context) -> Result<Supervision> {
        match &self.content {
            Content::Yard(yard, net) => {
                synthesize::supervise_yard(yard, &self.options.selection, net, stop, context)
            }
            Content::Lts(_) => Err(self.unsuited(&[ModelKind::Yard, ModelKind::PetriNet])),
            _ => synthesize::supervise_net(self.petri_net()?, stop, context),
        }
    }

    /// Does what [`export`](export::export) does, for a yard or a Petri net.
    pub fn export(
        &self,
        options: export::Options,
        file_name: &str,
        context: &Context,
    ) -> Result<Vec<File>> {
        match &self.content {
            Content::Yard(_, net) => export::export(net, options, file_name, context),
            Content::PetriNet(_) | Content::Cpn(_) => {
                export::export_petri_net(self.petri_net()?, options, file_name, context)
            }
            Content::Lts(_) => Err(self.unsuited(&[ModelKind::Yard, ModelKind::PetriNet])),
        }
    }

    /// Returns a verifier, which answers any number of formulas from one exploration.
    pub fn verifier(&self) -> Verifier<'_> {
        let OpenOptions {
            detail,
            relabelling,
            ..
        } = &self.options;
        match &self.content {
            Content::Yard(_, net) => Verifier::of_yard(net, *detail, relabelling),
            Content::PetriNet(net) => Verifier::of_petri_net(net, relabelling),
            Content::Cpn(net) => Verifier::of_cpn(net, relabelling),
            Content::Lts(lts) => Verifier::of_lts(lts),
        }
    }

    /// Returns the LTS, with all its transitions in memory.
    pub fn into_lts(self, context: &Context) -> Result<Lts> {
        let OpenOptions {
            detail,
            relabelling,
            state_labels,
            ..
        } = &self.options;
        match self.content {
            Content::Yard(_, net) if *state_labels => {
                let listing = explore::listing(&net, *detail, relabelling, context)?;
                explore::with_state_labels(&net, &*listing, context)
            }
            Content::PetriNet(net) if *state_labels => {
                let listing = net.listing(Some(relabelling), context)?;
                explore::with_state_labels(net.model(), &*listing, context)
            }
            Content::Yard(_, net) => explore::unfold(&net, *detail, relabelling, context),
            Content::PetriNet(net) => net.unfold(context)?.relabel(relabelling, context),
            Content::Cpn(net) => net.unfold(relabelling, *state_labels, context),
            Content::Lts(lts) => Ok(lts),
        }
    }

    /// Hands the LTS to `write` as a [`Stream`], which does not hold the transitions of a yard or a
    /// Petri net in memory, unless the states are to be labelled. Returns the size of the LTS.
    pub fn unfold(
        self,
        write: impl FnOnce(&Stream<'_>) -> Result<()>,
        context: &Context,
    ) -> Result<Size> {
        let written = |stream: Stream<'_>| write(&stream).map(|()| stream.size());
        if self.options.state_labels {
            return written(self.into_lts(context)?.into());
        }
        let OpenOptions {
            detail,
            relabelling,
            ..
        } = &self.options;
        match self.content {
            Content::Yard(_, net) => written(explore::stream(&net, *detail, relabelling, context)?),
            Content::PetriNet(net) => written(net.stream(relabelling, context)?),
            Content::Cpn(net) => written(Stream::new(net.listing(relabelling, context)?)),
            Content::Lts(lts) => written(lts.into()),
        }
    }

    /// Does what [`Lts::info`] does, for the LTS of the model. A yard or a Petri net need not be small
    /// enough to list.
    pub fn info(self, context: &Context) -> Result<ModelInfo> {
        let Some(labels) = self.step_labels(context)? else {
            return ModelInfo::of_lts(self.into_lts(context)?, context);
        };
        let info = with_system!(self, system => view::info(system, &labels, context), unreachable!("only a system has steps"));
        info.map_err(|error| self.blame(error))
    }

    /// Does what [`reduce::quotient`] does, for the LTS of the model. A yard or a Petri net need not be
    /// small enough to list, as long as one of the [methods](Method) can shrink it.
    pub fn minimize(self, equivalence: Equivalence, context: &Context) -> Result<Quotient> {
        equivalence.require_quotient()?;
        let Some(labels) = self.step_labels(context)? else {
            return reduce::quotient(self.into_lts(context)?, equivalence, context);
        };
        let View { lts, input, method } = self.view(&labels, equivalence, context)?;
        let mut quotient = reduce::quotient(lts, equivalence, context)?;
        quotient.already_minimal &= quotient.exact_input == input;
        if quotient.already_minimal && method == Method::Subsets {
            // Determinisation may have changed the LTS but not its size, which only a listing tells.
            let lts = self.into_lts(&context.silent())?;
            quotient.already_minimal =
                lts.is_deterministic_under(equivalence.counts_hidden_steps());
        }
        (quotient.input, quotient.exact_input) = (input.saturated(), input);
        quotient.method = method;
        Ok(quotient)
    }

    /// Returns the label of each step, after hiding and renaming, if this is a yard or a Petri net.
    fn step_labels(&self, context: &Context) -> Result<Option<StepLabels>> {
        if let Content::PetriNet(net) = &self.content {
            net.note_if_unmarked(context);
        }
        if let (Content::Cpn(_), Some(method)) = (&self.content, self.options.method)
            && method != crate::Method::Listing
        {
            return Err(CpnNet::unsuited(&format!("the method {method}")).in_file(&self.file));
        }
        let labels = with_system!(self, system => system.labels(self.options.detail, context), return Ok(None));
        labels.relabel(&self.options.relabelling, context).map(Some)
    }

    fn view(
        &self,
        labels: &StepLabels,
        equivalence: Equivalence,
        context: &Context,
    ) -> Result<View> {
        with_system!(self, system => self.view_of(Explorer::new(system), labels, equivalence, context), unreachable!("only a system has steps"))
    }

    /// Makes a view with an `explorer` of this model's system, which may have done some of the work.
    fn view_of<S: TransitionSystem + Replay>(
        &self,
        explorer: Explorer<'_, S>,
        labels: &StepLabels,
        equivalence: Equivalence,
        context: &Context,
    ) -> Result<View> {
        let request = Request {
            equivalence,
            method: self.options.method,
            state_labels: self.options.state_labels,
        };
        view::view(explorer, labels, request, context).map_err(|error| self.blame(error))
    }

    /// Names the file in an error from exploring a Petri net, such as that it is unbounded.
    fn blame(&self, error: Error) -> Error {
        match self.kind() {
            ModelKind::PetriNet => error.in_file(&self.file),
            _ => error,
        }
    }

    /// Returns a model of this yard's file, with another net, such as that of fewer trains.
    #[cfg(feature = "cli")]
    pub(crate) fn with_net(&self, net: Net, options: OpenOptions) -> Self {
        let Content::Yard(yard, _) = &self.content else {
            unreachable!("only a yard has a net of trains");
        };
        Self {
            file: self.file.clone(),
            content: Content::Yard(yard.clone(), net),
            options,
        }
    }

    pub(crate) fn unsuited(&self, wanted: &[ModelKind]) -> Error {
        self.kind().unsuited(wanted).in_file(&self.file)
    }

    fn of(file: String, content: Content) -> Self {
        let options = OpenOptions::default();
        Self {
            file,
            content,
            options,
        }
    }
}

impl From<PetriNet> for Model {
    fn from(net: PetriNet) -> Self {
        Self::of(net.file().to_owned(), Content::PetriNet(net))
    }
}

impl From<Lts> for Model {
    fn from(lts: Lts) -> Self {
        Self::of("the LTS".to_owned(), Content::Lts(lts))
    }
}
