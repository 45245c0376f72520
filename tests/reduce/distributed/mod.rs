//! `minimize` in several real processes, all on loopback.

mod access;
mod faults;
mod quotients;

use std::fs;
use std::io::{BufRead, BufReader, Read};
use std::net::TcpListener;
use std::process::{Child, ChildStderr, Command, Stdio};
use std::sync::atomic::{AtomicU16, Ordering};
use std::time::Duration;

use tempfile::TempDir;
use wait_timeout::ChildExt;

const SECRET: &str = "a secret that is long enough";

/// A process that should end has ended by then, even under an emulator. A test of the default time-out
/// would wait 30 s, so this also shows that nobody has merely timed out.
const SOON: Duration = Duration::from_secs(25);

/// A folder with a hosts file, and two inputs. `quick.aut` has a quotient of 2 states. `slow.aut` is a
/// chain that needs a round for each state, and its label makes each process print a note on reading it.
struct Cluster {
    folder: TempDir,
    addresses: Vec<String>,
}

impl Cluster {
    fn new(processes: usize) -> Self {
        let addresses: Vec<String> = (0..processes).map(|_| free_address()).collect();
        let cluster = Self {
            folder: tempfile::tempdir().unwrap(),
            addresses,
        };
        let chain: String = (0..50_000)
            .map(|at| format!("({at},i,{})\n", at + 1))
            .collect();
        cluster.write("slow.aut", &format!("des (0,50000,50001)\n{chain}"));
        cluster.write("quick.aut", "des (0,3,3)\n(0,a,1)\n(0,a,2)\n(0,b,1)\n");
        cluster.write("hosts", &cluster.addresses.join("\n"));
        cluster
    }

    fn write(&self, name: &str, text: &str) {
        fs::write(self.folder.path().join(name), text).unwrap();
    }

    fn read(&self, name: &str) -> String {
        fs::read_to_string(self.folder.path().join(name)).unwrap()
    }

    fn files(&self) -> Vec<String> {
        let entries = fs::read_dir(self.folder.path()).unwrap();
        let mut names: Vec<String> = entries
            .map(|it| it.unwrap().file_name().into_string().unwrap())
            .collect();
        names.sort();
        names
    }

    /// Messages call a process of the hosts file by this name.
    fn name(&self, process: usize) -> String {
        format!("process {process} ({})", self.addresses[process])
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_yardnet"));
        #[cfg(unix)]
        crate::support::with_default_signals(&mut command);
        command
            .current_dir(self.folder.path())
            .env("YARDNET_SECRET", SECRET)
            .arg("minimize")
            .args(line.split(' '));
        command
    }

    fn member(&self, process: usize, line: &str) -> Command {
        self.command(&format!("{line} --hosts hosts --process {process}"))
    }

    fn start(&self, process: usize, line: &str) -> Running {
        Running::start(&mut self.member(process, line))
    }

    fn start_all(&self, line: &str) -> Vec<Running> {
        (0..self.addresses.len())
            .map(|process| self.start(process, line))
            .collect()
    }
}

/// Returns an address that no other test has. Its port is below those that systems hand out.
fn free_address() -> String {
    static NEXT: AtomicU16 = AtomicU16::new(0);
    let first = 10_000 + (std::process::id() % 100) as u16 * 200;
    let addresses = std::iter::repeat_with(|| {
        format!("127.0.0.1:{}", first + NEXT.fetch_add(1, Ordering::SeqCst))
    });
    addresses
        .take(200)
        .find(|address| TcpListener::bind(address).is_ok())
        .unwrap()
}

/// A process that is killed if its test fails.
struct Running {
    child: Child,
    stderr: BufReader<ChildStderr>,
}

struct Ended {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Running {
    fn start(command: &mut Command) -> Self {
        let piped = command
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = piped.spawn().unwrap();
        let stderr = BufReader::new(child.stderr.take().unwrap());
        Self { child, stderr }
    }

    /// Waits for the note on `slow.aut`, which comes once all processes have joined.
    fn await_joining(&mut self) {
        let mut line = String::new();
        self.stderr.read_line(&mut line).unwrap();
        assert!(line.starts_with("note: slow.aut"), "{line}");
    }

    fn end(mut self) -> Ended {
        let status = self
            .child
            .wait_timeout(SOON)
            .unwrap()
            .expect("the process ends soon");
        let (mut stdout, mut stderr) = (String::new(), String::new());
        self.child
            .stdout
            .take()
            .unwrap()
            .read_to_string(&mut stdout)
            .unwrap();
        self.stderr.read_to_string(&mut stderr).unwrap();
        Ended {
            code: status.code(),
            stdout,
            stderr,
        }
    }

    #[track_caller]
    fn assert_fails(self, code: i32, text: &str) {
        let Ended {
            code: found,
            stdout,
            stderr,
        } = self.end();
        assert!(
            stderr.contains(text) && !stderr.contains("panicked"),
            "no `{text}` in {stderr}"
        );
        assert_eq!((found, stdout.as_str()), (Some(code), ""), "{stderr}");
    }

    #[track_caller]
    fn assert_solves_quick(self) -> Ended {
        let ended = self.end();
        assert_eq!(ended.code, Some(0), "{}", ended.stderr);
        assert!(
            ended.stdout.contains("quotient: 2 states, 2 transitions"),
            "{}",
            ended.stdout
        );
        ended
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}
