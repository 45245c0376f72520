//! Notices the first failure of any process, and has all of them report that one.
//!
//! A process that fails, or hears of a failure, passes it on before it closes its connections. So a
//! connection that ends with no notice always belongs to the process that is to blame.

use std::io::{BufRead, BufReader, ErrorKind as IoKind, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::sleep;
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::{ProcessId, Roster, Terms, detach};
use crate::base::{Context, Error, ErrorKind, Result};
use crate::graph::Table;

const HEARTBEAT: Duration = Duration::from_millis(250);

/// The main thread looks this often for a failure while it waits for something else.
const POLL: Duration = Duration::from_millis(10);

/// A notice that explains an event is given this long to arrive.
const GRACE: Duration = Duration::from_secs(1);

/// A notice is one line of JSON. A heartbeat is a blank, which JSON allows between lines.
#[derive(Serialize, Deserialize)]
enum Notice {
    Terms(Terms),
    Failed(Failure),
    /// The sender needs nobody any more, and may go without a further word.
    Done,
}

/// Why the job has ended, in words that name the process at fault.
#[derive(Clone, Serialize, Deserialize)]
pub(in crate::distributed) struct Failure {
    is_limit: bool,
    text: String,
    help: Option<String>,
}

impl Failure {
    pub(super) fn input(text: String) -> Self {
        Self {
            is_limit: false,
            text,
            help: None,
        }
    }

    /// A process that is lost counts as a resource that has run out.
    pub(super) fn lost(text: String) -> Self {
        Self {
            is_limit: true,
            ..Self::input(text)
        }
    }

    pub(super) fn with_help(self, help: impl Into<String>) -> Self {
        let help = Some(help.into());
        Self { help, ..self }
    }

    fn error(&self) -> Error {
        let error = match self.is_limit {
            true => Error::limit(&self.text),
            false => Error::input(&self.text),
        };
        self.help.iter().fold(error, Error::with_help)
    }
}

/// What is known of another process.
struct Peer {
    name: String,
    stream: OnceLock<TcpStream>,
    terms: (Sender<Terms>, Mutex<Receiver<Terms>>),
    is_done: AtomicBool,
    has_closed: AtomicBool,
}

pub(in crate::distributed) struct Watch {
    pub(in crate::distributed) own: ProcessId,
    pub(super) patience: Duration,
    processes: Table<ProcessId, Peer>,
    failure: OnceLock<Failure>,
}

impl Watch {
    pub(super) fn new(roster: &Roster, patience: Duration) -> Self {
        let peer = |name: &String| {
            let (sender, receiver) = channel();
            Peer {
                name: name.clone(),
                stream: OnceLock::new(),
                terms: (sender, Mutex::new(receiver)),
                is_done: AtomicBool::new(false),
                has_closed: AtomicBool::new(false),
            }
        };
        Self {
            own: roster.own,
            patience,
            processes: roster.names.iter().map(peer).collect(),
            failure: OnceLock::new(),
        }
    }

    pub(in crate::distributed) fn process_count(&self) -> usize {
        self.processes.len()
    }

    /// Lists the other processes.
    pub(super) fn peers(&self) -> impl Iterator<Item = ProcessId> {
        self.processes.ids().filter(|&process| process != self.own)
    }

    pub(super) fn name(&self, process: ProcessId) -> &str {
        &self.processes[process].name
    }

    pub(super) fn is_linked(&self, peer: ProcessId) -> bool {
        self.processes[peer].stream.get().is_some()
    }

    pub(super) fn start_heartbeat(self: &Arc<Self>) -> Result<()> {
        let watch = Arc::clone(self);
        detach(move || {
            loop {
                sleep(HEARTBEAT);
                watch.write_to_all(b" ");
            }
        })
    }

    /// Starts to listen for the notices of `peer`.
    pub(super) fn link(self: &Arc<Self>, peer: ProcessId, stream: TcpStream) -> Result<()> {
        stream.set_read_timeout(Some(HEARTBEAT))?;
        stream.set_write_timeout(Some(HEARTBEAT))?;
        if self.processes[peer].stream.set(stream).is_err() {
            return Ok(());
        }
        let watch = Arc::clone(self);
        detach(move || {
            let cause = watch.listen(peer);
            watch.blame(peer, &cause);
            watch.processes[peer].has_closed.store(true, SeqCst);
        })
    }

    /// Takes notices until the connection is of no more use, and returns what `peer` has done then.
    fn listen(&self, peer: ProcessId) -> String {
        const GONE: &str = "has ended unexpectedly: it was killed, or its machine went down";
        let peer = &self.processes[peer];
        let mut reader = BufReader::new(peer.stream.get().expect("the peer is linked"));
        // Silence is counted in reads that time out, so the time that this process was stopped is not.
        let (mut line, mut silence) = (Vec::new(), Duration::ZERO);
        loop {
            match reader.fill_buf() {
                Ok([]) => return GONE.to_owned(),
                Ok(bytes) => {
                    let end = memchr::memchr(b'\n', bytes).map_or(bytes.len(), |at| at + 1);
                    line.extend_from_slice(&bytes[..end]);
                    reader.consume(end);
                    silence = Duration::ZERO;
                }
                Err(error) if error.kind() == IoKind::Interrupted => {}
                Err(error) if matches!(error.kind(), IoKind::WouldBlock | IoKind::TimedOut) => {
                    silence += HEARTBEAT;
                    if silence > self.patience {
                        return format!("has not answered for {} s", self.patience.as_secs());
                    }
                }
                Err(_) => return GONE.to_owned(),
            }
            if line.ends_with(b"\n") {
                match serde_json::from_slice(&line) {
                    Ok(Notice::Terms(terms)) => _ = peer.terms.0.send(terms),
                    Ok(Notice::Failed(failure)) => _ = self.fail(failure),
                    Ok(Notice::Done) => peer.is_done.store(true, SeqCst),
                    Err(_) => return "runs another version of yardnet".to_owned(),
                }
                line.clear();
            }
        }
    }

    /// Ends the job because `process` has done something, unless it had said that it was done.
    pub(super) fn blame(&self, process: ProcessId, has: &str) {
        if !self.processes[process].is_done.load(SeqCst) {
            self.fail(Failure::lost(format!("{} {has}", self.name(process))));
        }
    }

    /// Does what [`blame`](Self::blame) does, after a wait for a notice that says more.
    pub(super) fn suspect(&self, process: ProcessId, has: &str) {
        sleep(GRACE);
        self.blame(process, has);
    }

    /// Records a failure, unless there was one before. Returns the error for the first.
    pub(super) fn fail(&self, failure: Failure) -> Error {
        self.failure.get_or_init(|| failure).error()
    }

    fn write_to_all(&self, bytes: &[u8]) {
        for mut stream in self.processes.iter().filter_map(|peer| peer.stream.get()) {
            // The thread that listens to this peer finds out if it has gone.
            let _ = stream.write_all(bytes);
        }
    }

    fn tell_all(&self, notice: &Notice) {
        let mut line = serde_json::to_vec(notice).expect("a notice has only text and numbers");
        line.push(b'\n');
        self.write_to_all(&line);
    }

    /// Returns the terms of every process, in order. No process gets past this before all have come.
    pub(super) fn share_terms(&self, own: &Terms) -> Result<Table<ProcessId, Terms>> {
        self.tell_all(&Notice::Terms(own.clone()));
        let terms = self
            .processes
            .ids()
            .map(|process| match process == self.own {
                true => Ok(own.clone()),
                false => self.receive_terms(process),
            });
        terms.collect()
    }

    /// A quicker process may have all the terms, and have met a fault in the input already. This one
    /// must get past the terms too, so that it meets the fault itself.
    fn receive_terms(&self, peer: ProcessId) -> Result<Terms> {
        let receiver = self.processes[peer].terms.1.lock();
        let receiver = receiver.unwrap_or_else(PoisonError::into_inner);
        (self.receive(&receiver)).or_else(|heard| receive_despite(&heard, &receiver).ok_or(heard))
    }

    /// Waits for a message from another thread, unless the job fails first.
    pub(in crate::distributed) fn receive<T>(&self, receiver: &Receiver<T>) -> Result<T> {
        let message = self.receive_before(receiver, None)?;
        Ok(message.expect("there is no deadline"))
    }

    /// Does the work of [`receive`](Self::receive), and returns `None` once `deadline` has passed.
    pub(super) fn receive_before<T>(
        &self,
        receiver: &Receiver<T>,
        deadline: Option<Instant>,
    ) -> Result<Option<T>> {
        loop {
            if let Some(failure) = self.failure.get() {
                return Err(failure.error());
            }
            match receiver.recv_timeout(POLL) {
                Ok(message) => return Ok(Some(message)),
                Err(RecvTimeoutError::Disconnected) => self.blame(self.own, "has crashed"),
                Err(_) if deadline.is_some_and(|deadline| Instant::now() > deadline) => {
                    return Ok(None);
                }
                Err(_) => {}
            }
        }
    }

    /// Waits for the result of reading the input. A fault in it is met by every process, and this
    /// process's own error can show the line, so that error is given a moment to come.
    pub(in crate::distributed) fn receive_input<T>(&self, read: &Receiver<Result<T>>) -> Result<T> {
        self.receive(read)
            .unwrap_or_else(|heard| match receive_despite(&heard, read) {
                Some(Err(own)) => Err(own),
                _ => Err(heard),
            })
    }

    /// Tells the others how the job has ended here. After a success it waits for theirs, because
    /// process 0 may yet fail to write the output.
    pub(super) fn part<T>(&self, outcome: Result<T>, context: &Context) -> Result<T> {
        let outcome = outcome.and_then(|result| {
            self.tell_all(&Notice::Done);
            self.await_done().map(|()| result)
        });
        if let Err(error) = &outcome {
            let failure = self.failure.get_or_init(|| self.failure_of(error, context));
            self.tell_all(&Notice::Failed(failure.clone()));
        }
        self.close();
        outcome
    }

    /// Process 0 has written the output by the time that it is done, so nothing can fail it then.
    fn await_done(&self) -> Result<()> {
        let first = &self.processes[ProcessId(0)];
        while self.own != ProcessId(0) && !first.is_done.load(SeqCst) {
            self.failure
                .get()
                .map_or(Ok(()), |failure| Err(failure.error()))?;
            sleep(POLL / 10);
        }
        Ok(())
    }

    fn failure_of(&self, error: &Error, context: &Context) -> Failure {
        let (cause, help) = error.messages();
        let place = match (error.file(), error.location()) {
            (Some(file), Some(location)) => format!("{file}:{}: ", location.line()),
            (Some(file), None) => format!("{file}: "),
            (None, _) => String::new(),
        };
        Failure {
            is_limit: error.kind() == ErrorKind::Limit,
            text: format!(
                "{} has failed: {place}{}",
                self.name(self.own),
                context.spelt(cause)
            ),
            help: help.map(|help| context.spelt(help)),
        }
    }

    /// Gives the others a moment to read the last notice, which closing at once could discard.
    fn close(&self) {
        let linked = || (self.processes.iter()).filter_map(|peer| Some((peer, peer.stream.get()?)));
        linked().for_each(|(_, stream)| _ = stream.shutdown(Shutdown::Write));
        let deadline = Instant::now() + GRACE;
        while Instant::now() < deadline && linked().any(|(peer, _)| !peer.has_closed.load(SeqCst)) {
            sleep(POLL / 10);
        }
    }

    /// Tells the others that this process `has` done something that ends it. It takes no lock.
    pub(super) fn abandon(&self, has: &str, help: Option<&str>) -> String {
        let text = format!("{} {has}", self.name(self.own));
        let failure = help
            .into_iter()
            .fold(Failure::lost(text.clone()), Failure::with_help);
        self.tell_all(&Notice::Failed(failure));
        text
    }
}

/// Gives a message a moment to come, if the failure that was `heard` of is a fault in the input.
fn receive_despite<T>(heard: &Error, receiver: &Receiver<T>) -> Option<T> {
    let is_about_input = heard.kind() == ErrorKind::Input;
    is_about_input.then(|| receiver.recv_timeout(GRACE).ok())?
}

#[cfg(test)]
mod tests {
    use super::super::Secret;
    use super::*;

    /// Returns what process 0 of three makes of the terms, once it has heard of `failure`.
    fn terms_after(failure: Failure, senders: &[u32]) -> Result<Table<ProcessId, Terms>> {
        let roster = Roster {
            own: ProcessId(0),
            addresses: vec![String::new(); 3].into(),
            names: vec![String::new(); 3].into(),
            secret: Secret::random()?,
        };
        let watch = Watch::new(&roster, GRACE);
        watch.fail(failure);
        for &sender in senders {
            let (inbox, _) = &watch.processes[ProcessId(sender)].terms;
            inbox.send(Terms::default()).unwrap();
        }
        watch.share_terms(&Terms::default())
    }

    #[test]
    fn news_of_bad_input_does_not_overtake_the_terms() {
        let bad_input = || Failure::input("bad.aut is empty".to_owned());
        assert_eq!(terms_after(bad_input(), &[1, 2]).unwrap().len(), 3);

        let kind_after = |failure, senders| terms_after(failure, senders).err().map(|it| it.kind());
        assert_eq!(kind_after(bad_input(), &[2]), Some(ErrorKind::Input));
        let lost = Failure::lost("process 1 has crashed".to_owned());
        assert_eq!(kind_after(lost, &[1, 2]), Some(ErrorKind::Limit));
    }
}
