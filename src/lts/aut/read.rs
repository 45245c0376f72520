//! Reads an .aut file: threads parse blocks side by side, and append them in order.

use bytesize::ByteSize;

use super::blocks::{Block, Blocks};
use super::foreign;
use super::hidden::{self, Unsettled};
use super::scan::{BadLine, Scanner, read_anyway, state_id};
use super::syntax::{self, Fault};
use crate::base::input::Input;
use crate::base::words::{counted, grouped};
use crate::base::{Context, Error, Location, Result, message};
use crate::lts::builder::{Builder, Numbering};
use crate::lts::{Dialect, Labels, Lts, StateId, pipeline};

/// The options for reading an LTS from an .aut, .dot or .fsm file.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct AutOptions {
    /// The dialect of the file. If none is given, `tau` is hidden. In a file with no `tau`, `i` is
    /// hidden, unless labels such as `put(1)` show that the file is mCRL2's.
    pub dialect: Option<Dialect>,
    /// Whether to read the body of an .aut file even if the header's counts disagree with it.
    pub ignore_header: bool,
    /// Whether the user works in CADP's dialect. If no `dialect` is given, `i` is then hidden in any
    /// file with no `tau`, and a note is made only if the file looks like mCRL2's.
    pub expect_cadp: bool,
    /// The state to start from: the name or the label of a DOT node, or a state's number in another
    /// format. An [`Operand`](crate::lts::Operand) takes it only if its file has no one initial state.
    pub initial: Option<String>,
}

pub(crate) fn read(input: Input<'_>, options: &AutOptions, context: &Context) -> Result<Lts> {
    Ok(hidden::settle_alone(
        read_unsettled(input, options, context)?,
        context,
    ))
}

/// Reads a file, and leaves open which of its labels is the hidden action.
pub(in crate::lts) fn read_unsettled(
    input: Input<'_>,
    options: &AutOptions,
    context: &Context,
) -> Result<Unsettled> {
    let (name, options) = (input.name().to_owned(), options.clone());
    let lts = read_texts(input, &name, &options, context).map_err(|error| error.in_file(&name))?;
    Ok(Unsettled { lts, name, options })
}

/// Reads the LTS, with every label visible.
fn read_texts(
    input: Input<'_>,
    name: &str,
    options: &AutOptions,
    context: &Context,
) -> Result<Lts> {
    let lenient = options.ignore_header;
    foreign::refuse(name, input.head())?;
    context.phase("reading", "transitions");
    let mut blocks = Blocks::new(input);
    let mut first = Block::default();
    let claims = read_header(&mut blocks, &mut first, lenient)?;
    let states = (!lenient).then_some(claims.states);
    // CADP's dialect has no multi-actions, so it keeps all different texts apart.
    let builder = Builder::new(Labels::new(Dialect::Cadp), claims.transitions, context);
    let body = Body {
        builder,
        lines: claims.location.line(),
        blanks: Blanks::default(),
        error_steps: Vec::new(),
        claims,
        lenient,
        name,
        context,
    };
    let mut first = Some(first);
    let take = |(block, _): &mut (Block, Scanner)| {
        first.take().map(|first| *block = first).is_some() || blocks.next(block)
    };
    let body = pipeline::run(body, take, |(block, scanner), turn| {
        let bad_line = scanner.scan(block, states).err();
        turn.deliver(|body| body.append(block, scanner, bad_line))
    })?;
    body.finish(options.initial.as_deref())
}

/// The numbers that the header gives. A count that the header lacks is 0.
struct Claims {
    initial: StateId,
    transitions: u64,
    states: u64,
    /// This is where the count of transitions stands in the file.
    location: Location,
}

/// Reads the header, and leaves in `block` the lines that follow the header.
fn read_header(blocks: &mut Blocks<'_>, block: &mut Block, lenient: bool) -> Result<Claims> {
    let (mut number, mut blanks) = (1, Blanks::default());
    while blocks.next(block) {
        blanks.add(block.text().len())?;
        while let Some(length) = memchr::memchr(b'\n', block.text()) {
            let line = &block.bytes[block.start..][..length];
            block.start += length + 1;
            if !syntax::is_blank(line) {
                return claims(number, line, lenient).map_err(|fault| fault.on_line(number, line));
            }
            number += 1;
        }
        block.check(number)?;
    }
    Err(Error::input("the file is empty")
        .with_help("the smallest .aut file is `des (0, 0, 1)`: one state and no transition"))
}

fn claims(number: u64, line: &[u8], lenient: bool) -> Result<Claims, Fault> {
    let header = syntax::header(line)?;
    if !lenient && (header.transitions.is_none() || header.states.is_none()) {
        let message = "the header has `?` for a count, so the file's writer was interrupted and \
                       the file is probably truncated";
        let error = Error::input(message).with_help(read_anyway());
        let span = 0..line.trim_ascii_end().len();
        return Err(Fault { error, span });
    }
    let states = header.states.map_or(0, |count| count.value);
    let (transitions, span) = (header.transitions).map_or((0, 0..0), |n| (n.value, n.span));
    Ok(Claims {
        initial: state_id(&header.initial, (!lenient).then_some(states))?,
        transitions,
        states,
        location: syntax::locate(number, line, span),
    })
}

/// A count of the bytes in a run of empty lines. Such lines take no memory, but a small gzip file
/// can hold enough of them to take hours.
#[derive(Default)]
pub(in crate::lts) struct Blanks(u64);

impl Blanks {
    pub(in crate::lts) fn add(&mut self, bytes: usize) -> Result<()> {
        const MOST: ByteSize = ByteSize::mib(16);
        self.0 += bytes as u64;
        if self.0 <= MOST.0 {
            return Ok(());
        }
        let message = format!("a run of empty lines is longer than the limit of {MOST}");
        Err(Error::limit(message))
    }
}

/// The part of the file that has been read.
struct Body<'a> {
    builder: Builder<'a>,
    lines: u64,
    blanks: Blanks,
    /// These are the indices of the transitions that lead to LTSA's error state.
    error_steps: Vec<usize>,
    claims: Claims,
    lenient: bool,
    name: &'a str,
    context: &'a Context,
}

impl Body<'_> {
    fn append(
        &mut self,
        block: &mut Block,
        scanner: &mut Scanner,
        bad_line: Option<BadLine>,
    ) -> Result<()> {
        let count = scanner.transitions.len() as u64;
        if !self.lenient && self.builder.transition_count() + count > self.claims.transitions {
            return Err(self.surplus(block));
        }
        let before = self.builder.transition_count() as usize;
        (self.error_steps).extend(scanner.error_steps.iter().map(|index| before + index));
        scanner.publish(&mut self.builder.labels);
        (self.builder).extend(&scanner.sources, &scanner.transitions)?;
        self.context.advance(count);
        self.lines += scanner.lines;
        if let Some(bad_line) = bad_line {
            return self.refuse(block, bad_line);
        }
        match count {
            0 => self.blanks.add(block.text().len())?,
            _ => self.blanks = Blanks::default(),
        }
        block.check(self.lines + 1)
    }

    /// Makes the error for a bad line. A last line that is cut short is only left out, if the header is
    /// ignored.
    fn refuse(&self, block: &Block, BadLine { line, fault }: BadLine) -> Result<()> {
        let number = self.lines + 1;
        let is_last = block.unterminated && line.end + 1 == block.end;
        let line = &block.bytes[line];
        if !(is_last && syntax::is_cut_short(line)) {
            return Err(fault.on_line(number, line));
        }
        if self.lenient {
            let name = self.name;
            let note = format!("{name} ends in the middle of line {number}, which is left out");
            self.context.note(&note);
            return Ok(());
        }
        let end = line.len().saturating_sub(1)..line.len();
        Err(self.truncated().at(syntax::locate(number, line, end)))
    }

    fn truncated(&self) -> Error {
        Error::input(format!(
            "the file is truncated: its header gives {}, but it ends after {}",
            counted(self.claims.transitions, "transition"),
            grouped(self.builder.transition_count())
        ))
        .with_help(message!["get a whole copy; ", read_anyway()])
    }

    /// Makes the error for the first transition in `block` that the header has no room for.
    fn surplus(&self, block: &Block) -> Error {
        let room = self.claims.transitions - self.builder.transition_count();
        let lines = (self.lines + 1..).zip(block.text().split(|&byte| byte == b'\n'));
        let mut transitions = lines.filter(|(_, line)| !syntax::is_blank(line));
        let (number, line) = transitions.nth(room as usize).unwrap_or_default();
        Error::input(format!(
            "the header gives {}, but the body has more",
            counted(self.claims.transitions, "transition")
        ))
        .at(syntax::locate(number, line, 0..line.len()))
        .with_help(read_anyway())
    }

    /// `chosen` is the state that the user wants to start from.
    fn finish(mut self, chosen: Option<&str>) -> Result<Lts> {
        if !self.lenient && self.builder.transition_count() < self.claims.transitions {
            return Err(self.truncated().at(self.claims.location));
        }
        let (initial, mut claimed) = (self.claims.initial, self.claims.states);
        if self.lenient {
            claimed = self.builder.state_count().max(u64::from(initial.0) + 1);
        }
        if !self.error_steps.is_empty() {
            self.builder.redirect(&self.error_steps, claimed)?;
            self.context.note(format!(
                "{} has LTSA's error state, -1; it is read as state {claimed}, which is a deadlock",
                self.name
            ));
        }
        let numbering = Numbering {
            file: self.name,
            first: 0,
            claimed,
            initial,
            error: (!self.error_steps.is_empty()).then_some(StateId(claimed as u32)),
        };
        self.builder.finish_file(numbering, chosen)
    }
}
